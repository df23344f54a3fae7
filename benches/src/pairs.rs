//! What comparing adds to the load of the tracks themselves.

use basilar::bench::Compared::{Difference, Nothing, Sum, SumAndPairs};
use basilar::bench::comparison_shares;

const PLAYED_S: f64 = 40.0;

pub fn report() {
    let cases = [
        (2, Nothing),
        (4, Nothing),
        (2, Difference),
        (2, Sum),
        (16, Nothing),
        (16, Sum),
        (16, SumAndPairs),
    ];
    let [two, four, difference, sum, sixteen, one_pair, all_pairs] =
        comparison_shares(&cases, PLAYED_S)[..]
    else {
        unreachable!("there is a share for each case")
    };
    println!(
        "\n| comparing | against | worker adds, % of a core | ratio | with the editor, % | ratio |"
    );
    println!("|---|---|--:|--:|--:|--:|");
    let less = |with: [f64; 2], without: [f64; 2]| [0, 1].map(|part| with[part] - without[part]);
    for (name, added, against, load) in [
        ("Difference of a pair", less(difference, two), "two more tracks", less(four, two)),
        ("Sum of a pair", less(sum, two), "two more tracks", less(four, two)),
        ("the search among 16", less(all_pairs, one_pair), "their load", sixteen),
    ] {
        let (both, both_load) = (added[0] + added[1], load[0] + load[1]);
        println!(
            "| {name} | {against} | {:.1} | {:.2} | {:.1} | {:.2} |",
            100.0 * added[0],
            added[0] / load[0],
            100.0 * both,
            both / both_load
        );
    }
}
