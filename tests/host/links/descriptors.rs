//! What linking takes of the things that a host can run out of.

use std::fs::{self, File};
use std::time::Instant;

use super::*;

fn open_descriptors() -> usize {
    fs::read_dir("/proc/self/fd").unwrap().count()
}

/// Sets macOS's usual limit, and then holds all descriptors but `free`.
fn use_up_descriptors(free: usize) -> Vec<File> {
    let limit = libc::rlimit { rlim_cur: 256, rlim_max: 256 };
    // SAFETY: the pointer is to a live value.
    assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_NOFILE, &limit) }, 0);
    let mut held: Vec<_> = std::iter::from_fn(|| File::open("/dev/null").ok()).collect();
    held.truncate(held.len() - free);
    held
}

fn wakings_of_the_link_thread() -> u64 {
    let statuses =
        tasks().into_iter().filter_map(|task| fs::read_to_string(task.join("status")).ok());
    let ours: String = statuses.filter(|status| status.contains("basilar-link")).collect();
    let counts = ours.lines().filter_map(|line| line.split_once("ctxt_switches:"));
    counts.map(|(_, count)| count.trim().parse::<u64>().unwrap()).sum()
}

#[test]
fn two_hundred_closed_instances_take_the_descriptors_and_threads_of_two() {
    alone(|format| {
        let mut active = Vec::new();
        let mut usage_with = |count: usize| {
            while active.len() < count {
                let mut plugin = Plugin::with_link_id(format, active.len() as u64);
                active.push((plugin.activate(RATE_HZ, Track::STEREO), plugin));
            }
            wait_for("all to be listed", || (listed_instances() == count).then_some(()));
            // The least of a few looks, since a file may be open for a moment.
            let look = |_| {
                thread::sleep(Duration::from_millis(10));
                (open_descriptors(), threads().len())
            };
            (0..10).map(look).min()
        };
        assert_eq!(usage_with(2), usage_with(200));
        active.into_iter().for_each(|(engine, mut plugin)| plugin.deactivate(engine));
    });
}

#[test]
fn short_of_descriptors_linking_gives_way_says_so_and_comes_back() {
    let peer = |format| Strip::with_id(format, 7, Hue::Blue);
    alone_with_peer(peer, |format| {
        let (peer, near) = (Peer::start(), Strip::with_id(format, 8, Hue::Magenta));
        let mut viewer = Viewer::of(format, &[7, 8]);
        viewer.wait_to_show(&[Hue::Blue, Hue::Magenta]);

        let held = use_up_descriptors(0);
        // A track in the same host needs none.
        viewer.wait_to_show(&[Hue::Magenta]);
        viewer.window.wait_for(&mut viewer.strip.plugin, "the notice", |picture| {
            picture.warnings().any(|rows| rows > 0).then_some(())
        });
        let freed: Vec<_> = (0..3).map(|_| File::open("/dev/null").unwrap()).collect();
        drop(freed);
        let (since, wakings) = (Instant::now(), wakings_of_the_link_thread());
        thread::sleep(Duration::from_secs(1));
        let wakings = wakings_of_the_link_thread() - wakings;
        assert!(
            (1.0..50.0).contains(&(wakings as f64 / since.elapsed().as_secs_f64())),
            "{wakings}"
        );

        drop(held);
        viewer.wait_to_show(&[Hue::Blue, Hue::Magenta]);
        peer.kill();
        drop([near.delete(), viewer.delete()]);
    });
}

#[test]
fn an_editor_that_cannot_open_for_want_of_descriptors_does_not_blame_opengl() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        // One is for the host's own window.
        let _held = use_up_descriptors(3);
        let window = Window::open(&mut plugin, 0);
        let text = window.serve_until(&mut plugin, "a notice", |_| window.text());
        assert!(text.contains("short of file descriptors") && !text.contains("OpenGL"), "{text}");
        window.close(&mut plugin);
    });
}
