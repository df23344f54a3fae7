//! Linked tracks with masking, beside one track alone.

use std::alloc::System;

use basilar::bench::{TracksCost, tracks_cost};
use cap::Cap;

// In a debug build, the plugin's framework has taken this place.
#[cfg_attr(not(debug_assertions), global_allocator)]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

pub fn report() {
    println!(
        "\n| stereo tracks | history, s | played, s | worker, % of a core | editor, % | worker / one | both / one | heap, MB |"
    );
    println!("|--:|--:|--:|--:|--:|--:|--:|--:|");
    let (mut one_worker_share, mut one_share) = (f64::NAN, f64::NAN);
    for (tracks, history_s, played_s) in
        [(1, 8.0, 24.0), (4, 8.0, 24.0), (16, 8.0, 24.0), (17, 8.0, 80.0), (17, 60.0, 80.0)]
    {
        let TracksCost { worker_share, editor_share, bytes } =
            tracks_cost(tracks, history_s, played_s, || HEAP.allocated());
        if tracks == 1 {
            (one_worker_share, one_share) = (worker_share, worker_share + editor_share);
        }
        println!(
            "| {tracks} | {history_s} | {played_s} | {:.1} | {:.1} | {:.1} | {:.1} | {} |",
            worker_share * 100.0,
            editor_share * 100.0,
            worker_share / one_worker_share,
            (worker_share + editor_share) / one_share,
            bytes / 1_000_000
        );
    }
}
