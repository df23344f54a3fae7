//! A made-up host plays two tracks. Each sample tells its moment, so the truth is in the audio.

use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::audio::{PACKET_FRAMES, Tap, Transport};
use crate::link::{Label, LocalTracks};
use crate::live::{Live, TrackRequest};
use crate::testing::seeded_cases;

const RATE_HZ: f64 = 48_000.0;
const SECOND: i64 = 48_000;
const FORMAT: Format = Format { sample_rate_hz: RATE_HZ, channels: 1 };
const TURN_FRAMES: i64 = 144;
const COLUMN_FRAMES: f32 = 240.0;

/// From each frame on, the position that plays, or `None` for a stop.
type Script = Vec<(i64, Option<i64>)>;

struct Track {
    tap: Tap,
    script: Script,
    block_frames: i64,
    /// How long before its time a block is handed over.
    lead_frames: i64,
    /// When in the host's cycle that is.
    delay_us: u64,
    next_frame: i64,
    has_timeline: bool,
    is_running: bool,
}

impl Track {
    fn new(mut tap: Tap, script: &Script) -> Self {
        tap.set_sample_rate(RATE_HZ);
        let script = script.clone();
        Self {
            tap,
            script,
            block_frames: 512,
            lead_frames: 0,
            delay_us: 0,
            next_frame: 0,
            has_timeline: true,
            is_running: true,
        }
    }

    /// Playing, a sample is its position. Stopped, it is a live input that tells the clock, negated.
    fn run_until(&mut self, now: i64) {
        while self.next_frame - self.lead_frames <= now {
            let (frame, clock) = (self.next_frame, self.next_frame - self.lead_frames + SECOND);
            let index = self.script.partition_point(|(start, _)| *start <= frame);
            let (start, position) = self.script[index - 1];
            let position = position.map(|position| position + frame - start);
            let jump = self.script.get(index).map_or(i64::MAX, |(start, _)| *start);
            self.next_frame = (frame - frame % self.block_frames + self.block_frames).min(jump);
            let sample =
                |step: i64| position.map_or(-(clock + step), |position| 1 + position + step) as f32;
            let block: Vec<f32> = (0..self.next_frame - frame).map(sample).collect();
            let position_s = self.has_timeline.then_some(position.unwrap_or(0) as f64 / RATE_HZ);
            let transport =
                Transport { is_playing: position.is_some(), position_s, ..Transport::default() };
            if self.is_running && self.tap.has_readers() {
                let clock_us = (clock as f64 * 1e6 / RATE_HZ) as u64 + self.delay_us;
                self.tap.push_at(&[block], &transport, clock_us);
            }
        }
    }
}

struct Host {
    own: Track,
    other: Track,
    ring: Box<dyn Inlet>,
    links: LinkedAudio,
    now: i64,
    /// Our own sample and the other's beside it, which is 0 where there is none.
    pairs: Vec<(f32, f32)>,
    cuts: usize,
}

impl Host {
    fn new(script: Script) -> Self {
        let [(own_tap, own), (other_tap, other)] = [Live::new(), Live::new()];
        let (tracks, mut request) = (Arc::<LocalTracks>::default(), Request::default());
        request.tracks.push(TrackRequest::new(tracks.add(Label::default(), other.audio()), &[]));
        let mut links = LinkedAudio::default();
        links.update(&request, Some(&*tracks));
        let ring = own.audio().open();
        let (own, mut other) = (Track::new(own_tap, &script), Track::new(other_tap, &script));
        // So that its packets start elsewhere than ours.
        other.tap.push_at(
            &[[0.0; 37]],
            &Transport { position_s: Some(0.0), ..Default::default() },
            0,
        );
        Self { own, other, ring, links, now: -SECOND, pairs: Vec::new(), cuts: 0 }
    }

    /// Returns the longest that our own audio had to wait, in seconds.
    fn run_until(&mut self, end: i64) -> f64 {
        let mut max_waiting = 0;
        while self.now < end {
            self.now += TURN_FRAMES;
            self.own.run_until(self.now);
            // The other's audio takes a turn to come.
            self.other.run_until(self.now - TURN_FRAMES);
            self.links.line_up(
                &mut *self.ring,
                &|| self.now as f64 / RATE_HZ,
                &mut |own, links| {
                    let beside = links.beside(links.links[0].track);
                    let other =
                        beside.map_or([0.0; PACKET_FRAMES], |beside| beside.packet.buffer[0]);
                    self.pairs.extend(own.buffer[0].into_iter().zip(other));
                    self.cuts += usize::from(beside.is_some_and(|beside| beside.is_cut));
                },
            );
            max_waiting = max_waiting.max(self.links.deadlines_s.len());
        }
        (max_waiting * PACKET_FRAMES) as f64 / RATE_HZ
    }

    /// The frames of this stretch that are off by more than `slack_frames`.
    fn wrong_frames(&self, frames: std::ops::Range<i64>, slack_frames: f32) -> usize {
        let pairs = &self.pairs[frames.start as usize..frames.end as usize];
        pairs.iter().filter(|(own, other)| (own - other).abs() > slack_frames).count()
    }

    fn fault(&self) -> Option<String> {
        self.links.fault(self.links.links[0].track, FORMAT, 2.0)
    }
}

fn leads() -> impl Strategy<Value = (i64, i64)> {
    prop::sample::select(vec![(0, 0), (0, 9600), (9600, 0), (0, 24_000), (19_200, 0)])
}

fn blocks() -> impl Strategy<Value = i64> {
    prop::sample::select(vec![32, 100, 441, 512, 2048])
}

proptest! {
    #![proptest_config(seeded_cases(60))]

    #[test]
    fn tracks_line_up_to_the_sample_through_a_start_loops_and_seeks(
        leads in leads(),
        blocks in [blocks(), blocks()],
        start in SECOND..2 * SECOND,
        loop_frames in SECOND / 10..SECOND,
        seek_to in 0..3 * SECOND,
    ) {
        let mut script = vec![(0, None), (start, Some(SECOND))];
        script.extend((1..4).map(|pass| (start + pass * loop_frames, Some(SECOND))));
        let seek = start + 4 * loop_frames;
        script.extend([(seek, Some(seek_to)), (seek + SECOND, None)]);
        let mut host = Host::new(script);
        (host.own.lead_frames, host.other.lead_frames) = leads;
        [host.own.block_frames, host.other.block_frames] = blocks;
        let waited_s = host.run_until(seek + 2 * SECOND);
        prop_assert_eq!(host.wrong_frames(start + 128..seek + SECOND, 0.0), 0);
        prop_assert!(waited_s < leads.0 as f64 / RATE_HZ + 0.15, "{} s", waited_s);
        prop_assert_eq!(host.fault(), None);
    }

    #[test]
    fn live_inputs_line_up_within_a_column_while_the_transport_stands(
        leads in leads(),
        block_frames in blocks(),
        share_of_cycle in -0.45..0.45_f64,
        has_timeline: bool,
    ) {
        let mut host = Host::new(vec![(0, None), (2 * SECOND, Some(0)), (3 * SECOND, None)]);
        // A lead is whole blocks, since the host runs all its tracks in one cycle.
        let whole = |lead: i64| lead - lead % block_frames;
        (host.own.lead_frames, host.other.lead_frames) = (whole(leads.0), whole(leads.1));
        let delay_us = share_of_cycle * block_frames as f64 * 1e6 / RATE_HZ;
        for (track, delay_us) in [(&mut host.own, -delay_us), (&mut host.other, delay_us)] {
            (track.block_frames, track.delay_us) = (block_frames, delay_us as u64);
            track.has_timeline = has_timeline;
        }
        host.run_until(7 * SECOND);
        for seconds in [1, 5] {
            let frames = seconds * SECOND..seconds * SECOND + SECOND / 3;
            prop_assert_eq!(host.wrong_frames(frames, COLUMN_FRAMES / 2.0), 0, "at {} s", seconds);
        }
        prop_assert_eq!(host.fault(), None);
    }
}

#[test]
fn audio_that_was_run_ahead_and_then_thrown_away_at_a_seek_is_left_out() {
    for own_is_ahead in [false, true] {
        let mut host = Host::new(vec![(0, Some(0)), (2 * SECOND, Some(20 * SECOND))]);
        let ahead = if own_is_ahead { &mut host.own } else { &mut host.other };
        (ahead.lead_frames, ahead.script[1].0) = (9600, 2 * SECOND + 9600);
        host.run_until(2 * SECOND);
        // Its buffer is empty, so it starts level with the other.
        let ahead = if own_is_ahead { &mut host.own } else { &mut host.other };
        ahead.lead_frames += 9600;
        host.run_until(5 * SECOND);
        let unheard = if own_is_ahead { 9600 } else { 0 };
        let wrong = host.pairs[SECOND as usize..].iter().filter(|(own, other)| own != other);
        let (blank, misplaced): (Vec<&(f32, f32)>, Vec<_>) =
            wrong.partition(|(_, other)| *other == 0.0);
        assert!(
            blank.len() <= unheard + 128 && misplaced.len() <= 128,
            "{} {}",
            blank.len(),
            misplaced.len()
        );
        assert_eq!(host.fault(), None);
    }
}

#[test]
fn one_late_thread_does_not_move_a_track_while_the_transport_is_stopped() {
    let mut host = Host::new(vec![(0, None)]);
    host.run_until(SECOND);
    host.other.delay_us = 9000;
    host.run_until(SECOND + 2000);
    host.other.delay_us = 0;
    host.run_until(3 * SECOND);
    assert_eq!(host.wrong_frames(SECOND / 2..2 * SECOND, 0.0), 0);
    assert!(host.cuts <= 2, "{} cuts", host.cuts);
}

#[test]
fn a_track_that_stalls_holds_the_spectrogram_once_is_named_and_comes_back() {
    for position in [Some(0), None] {
        let mut host = Host::new(vec![(0, position)]);
        host.run_until(SECOND);
        host.other.is_running = false;
        assert!(host.run_until(2 * SECOND) < MAX_WAIT_S + 0.05);
        assert_eq!(host.run_until(4 * SECOND), 0.0);
        assert_eq!(host.fault().unwrap(), "sends no audio in time");
        assert!(host.pairs[2 * SECOND as usize..].iter().all(|(_, other)| *other == 0.0));

        host.other.is_running = true;
        host.run_until(6 * SECOND);
        assert_eq!(host.fault().unwrap(), "has a gap in what is shown");
        assert_eq!(host.wrong_frames(5 * SECOND..6 * SECOND - 4800, 0.0), 0);
        host.run_until(8 * SECOND);
        assert_eq!(host.fault(), None);
    }
}

#[test]
fn a_track_that_is_always_too_late_soon_stops_holding_the_spectrogram() {
    let mut host = Host::new(vec![(0, Some(0))]);
    host.own.lead_frames = 4 * SECOND / 5;
    host.run_until(30 * SECOND);
    let held_seconds = (31..50).filter(|second| host.run_until(second * SECOND) > 0.0).count();
    assert!(held_seconds <= 3, "{held_seconds}");
    assert_eq!(host.fault().unwrap(), "sends no audio in time");
}

#[test]
fn a_track_of_another_project_is_shown_by_the_clock_and_the_user_is_told() {
    for (own, other) in [(Some(0), Some(100 * SECOND)), (None, Some(0)), (Some(0), None)] {
        let mut host = Host::new(vec![(0, own)]);
        host.other.script[0].1 = other;
        host.run_until(3 * SECOND);
        assert!(host.run_until(5 * SECOND) < 0.05);
        let expected = other.map_or(-(5 * SECOND), |start| 1 + start + 4 * SECOND);
        assert_eq!(host.pairs[4 * SECOND as usize].1, expected as f32);
        assert!(host.fault().unwrap().starts_with("follows another transport"));
    }
}

#[test]
fn a_track_at_another_rate_is_refused_with_both_rates_and_holds_nothing_up() {
    let mut host = Host::new(vec![(0, Some(0))]);
    host.other.tap.set_sample_rate(44_100.0);
    host.run_until(0);
    host.run_until(SECOND);
    assert_eq!(host.run_until(2 * SECOND), 0.0);
    assert!(host.pairs.iter().all(|(_, other)| *other == 0.0));
    assert_eq!(
        host.fault().unwrap(),
        "runs at 44.1 kHz and this track at 48 kHz, so it is left out"
    );
}

proptest! {
    #![proptest_config(seeded_cases(200))]

    #[test]
    fn no_stamps_make_it_panic_or_invent_sound(
        stamps in prop::collection::vec((
            any::<bool>(),
            any::<bool>(),
            prop::option::of(prop_oneof![prop::num::f64::ANY, -0.01..0.01]),
            prop_oneof![any::<u64>(), 0..10_000_u64],
            prop_oneof![any::<u32>(), Just(0)],
            prop_oneof![1 => any::<u64>(), 6 => Just(0)],
            1..20_usize,
        ), 0..80),
    ) {
        let mut aligner = Aligner::default();
        for (is_own, is_playing, position_s, clock_us, offset_frames, lost_frames, channels) in stamps {
            let mut packet = Packet::silent(Format { channels: channels.max(18) - 17, ..FORMAT });
            packet.header.transport = Transport { is_playing, position_s, ..Transport::default() };
            packet.header.timestamp = crate::audio::BlockTimestamp { clock_us, offset_frames };
            packet.header.lost_frames = lost_frames;
            if is_own {
                aligner.is_worth_waiting_for(&packet.header);
                aligner.advance(&packet.header);
                prop_assert!(aligner.beside.iter().all(|beside| beside.packet.is_silent()));
            } else {
                aligner.receive(&packet);
            }
        }
    }
}

#[test]
fn a_flood_keeps_two_seconds() {
    let mut received = received::Received::default();
    (0..10_000).for_each(|_| received.push(&Packet::silent(FORMAT)));
    assert_eq!(received.packets.len(), 2 * SECOND as usize / PACKET_FRAMES + 1);
}
