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
    println!("\n| comparing | adds, % of a core | against | which takes, % | ratio |");
    println!("|---|--:|---|--:|--:|");
    for (name, added, against, share) in [
        ("Difference of a pair", difference - two, "two more tracks", four - two),
        ("Sum of a pair", sum - two, "two more tracks", four - two),
        ("the search among 16", all_pairs - one_pair, "their load", sixteen),
    ] {
        println!(
            "| {name} | {:.1} | {against} | {:.1} | {:.2} |",
            100.0 * added,
            100.0 * share,
            added / share
        );
    }
}
