//! What the host's process holds, as the user's system monitor shows it.

use crate::support::*;

const OPENINGS: usize = 50;
const MAX_GROWTH_BYTES: usize = 30_000_000;
const PLAYED_S: f64 = 0.4;
/// 16 bits of the tone, which both channels share.
const RECORDED_BYTES_PER_S: f64 = 2.0 * 48e3;

#[test]
fn fifty_openings_leave_the_host_within_30_mb_of_the_first() {
    // As on eight cores: each of the driver's threads shuffles glibc's arenas.
    let variables = [("LP_NUM_THREADS", "8"), ("MALLOC_ARENA_MAX", "64")];
    alone_with(Display::WithOpenGl, &variables, |format| {
        let mut plugin = Plugin::new(format);
        let player = plugin.activate(48e3, Track::STEREO).start();
        let open_and_close = |_| {
            let window = Window::open(&mut plugin, 0);
            window.wait_for(&mut plugin, "a frame", |it| (it.brightness(5, 5) > 0).then_some(()));
            let end_s = player.played_s() + PLAYED_S;
            window.serve_until(&mut plugin, "the sound", |_| {
                (player.played_s() > end_s).then_some(())
            });
            window.close(&mut plugin);
            resident_bytes()
        };
        let bytes = Vec::from_iter((0..OPENINGS).map(open_and_close));
        let recorded_bytes = (OPENINGS as f64 * PLAYED_S * RECORDED_BYTES_PER_S) as usize;
        let [first, last] = [bytes[0], bytes[OPENINGS - 1]];
        println!(
            "{format:?}: {} MB after one opening, {} after all",
            first / 1_000_000,
            last / 1_000_000
        );
        assert!(last < first + recorded_bytes + MAX_GROWTH_BYTES, "{bytes:?}");
        plugin.deactivate(player.stop());
    });
}
