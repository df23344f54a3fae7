use std::cell::Cell;
use std::time::{Duration, Instant};

use super::*;
use crate::audio::{PACKET_FRAMES, RING_PACKETS, Transport};
use crate::live::messages::feed::MAX_WAITING_EVENTS;

#[test]
fn a_full_ring_drops_counts_marks_the_gap_and_recovers() {
    let mut screen = Screen::new(Request::default());
    screen.rig.tap.push(&[tone(440.0, 8.0)], &Transport::default());
    screen.rig.settle();
    screen.play(&[&tone(880.0, 0.5)]);

    let kept_s = (RING_PACKETS * PACKET_FRAMES) as f64 / RATE_HZ;
    let [(time_s, Some(lost_s))] = screen.gaps()[..] else { panic!("{:?}", screen.gaps()) };
    assert!((time_s - kept_s).abs() < 1e-9 && (time_s + lost_s - 8.0).abs() < 1e-9);
    assert_eq!(screen.newest_peak().0.round(), 880.0);
}

#[test]
fn a_stalled_editor_stops_the_transform_and_later_gets_what_it_missed() {
    let audio = noise(8.0);
    let mut screen = Screen::new(Request::default());
    screen.rig.worker.max_waiting_events = MAX_WAITING_EVENTS / 4;
    screen.play(&[&audio]);
    assert!(screen.end < samples(2.0) as u64);

    screen.change(|_| ());
    let first = screen.batches().next().unwrap();
    assert!(first.is_live && first.first_index > 1590, "the present comes first");
    while screen.feed.status().is_redrawing {
        screen.change(|_| ());
    }
    screen.assert_shows(&audio, 0.0);
}

#[test]
fn a_slow_machine_lowers_the_column_rate_says_so_and_piles_up_no_delay() {
    let mut screen = Screen::new(Request::default());
    // The worker reads its clock after each slice of 21 ms. Here every reading takes 30 ms.
    let (now_s, mut played) = (Cell::new(0.0), 0);
    let clock = || now_s.replace(now_s.get() + 0.03);
    let mut worst_delay_s: f64 = 0.0;
    while now_s.get() < 20.0 {
        let due = samples(now_s.get() + 0.01);
        screen.rig.tap.push(&[vec![0.5; due - played]], &Transport::default());
        played = due;
        screen.rig.turn(&clock);
        screen.poll();
        worst_delay_s = worst_delay_s.max((played as f64 - screen.end as f64) / RATE_HZ);
    }
    assert!(screen.feed.status().is_behind);
    assert!(screen.batches().last().unwrap().layout.hop_s() > 0.009);
    assert!(worst_delay_s < 1.0, "{worst_delay_s} s");

    screen.play(&[&tone(440.0, 6.0)]);
    assert!(!screen.feed.status().is_behind);
    assert_eq!(screen.batches().last().unwrap().layout.hop_s(), 0.005);
}

#[test]
fn the_threads_analyse_only_between_start_and_stop() {
    let (mut tap, live) = Live::new();
    let (feed, block) = (live.feed(), tone(440.0, 0.02));
    for _ in 0..3 {
        let running = live.start();
        let deadline = Instant::now() + Duration::from_secs(60);
        while !feed
            .poll(&Request::default())
            .iter()
            .any(|event| matches!(event, Event::Columns(_, _)))
        {
            assert!(Instant::now() < deadline);
            tap.push(&[&block], &Transport::default());
            std::thread::sleep(Duration::from_millis(5));
        }
        drop(running);
        assert!(!tap.has_readers());
    }
}
