//! The engine, with a test in the place of the card.

use std::f64::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{packets, plane, tone};
use crate::audio::{Inlet, Tap};
use crate::listen::{self, Band, Control};
use crate::live::Live;
use crate::standalone::audio::{CardFormat, Clip, Controls, Deck, Engine, Part, Sound};
use crate::testing::noise;
use crate::threads::TryLockCell;

const RATE_HZ: u32 = 48_000;
const CARD: CardFormat = CardFormat { sample_rate_hz: RATE_HZ, channels: 2 };

struct Rig {
    engine: Engine,
    controls: Arc<Controls>,
    listen: Control,
    tap: TryLockCell<Tap>,
    sum: Box<dyn Inlet>,
    parts: Vec<Box<dyn Inlet>>,
    card: CardFormat,
}

fn clip(parts: Vec<Vec<Vec<f32>>>, rate_hz: u32) -> Clip {
    let parts = parts.into_iter().map(|channels| Part { name: String::new(), start: 0, channels });
    Clip::new(parts.collect(), rate_hz)
}

impl Rig {
    fn new(clip: Clip, card: CardFormat) -> Self {
        let watched = || {
            let (tap, live) = Live::new();
            (tap, live.audio().open())
        };
        let (part_taps, parts) = clip.parts.iter().map(|_| watched()).unzip();
        let ((tap, sum), (monitor, listen)) = (watched(), listen::pair());
        let (tap, controls) = (TryLockCell::new(tap), Arc::new(Controls::new(true)));
        let sound = Sound::new(clip.sample_rate_hz, card).unwrap();
        let deck = Deck::new(clip, tap.clone(), part_taps);
        let mut engine = Engine::new(deck, monitor, controls.clone());
        engine.change_sound(Some(sound));
        Self { engine, controls, listen, tap, sum, parts, card }
    }

    fn mono(samples: Vec<f32>) -> Self {
        Self::new(clip(vec![vec![samples]], RATE_HZ), CARD)
    }

    fn interleaved(&mut self, frames: usize) -> Vec<f32> {
        let mut heard = vec![9.0; frames * self.card.channels];
        heard.chunks_mut(333 * self.card.channels).for_each(|buffer| self.engine.fill(buffer));
        heard
    }

    /// The first channel.
    fn hear(&mut self, frames: usize) -> Vec<f32> {
        self.interleaved(frames).into_iter().step_by(self.card.channels).collect()
    }

    fn shown(&mut self) -> Vec<f32> {
        plane(&packets(&mut *self.sum), 0)
    }
}

/// A click is a corner: this is 0.00035 for a tone of 200 Hz at half scale, and 0.013 if that
/// stops dead even at a zero.
fn sharpest_corner(samples: &[f32]) -> f32 {
    samples.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max)
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

#[test]
fn pausing_seeking_looping_ending_and_another_clip_do_not_click() {
    for card_hz in [RATE_HZ, 44_100] {
        let card = CardFormat { sample_rate_hz: card_hz, ..CARD };
        let uneven = || clip(vec![vec![tone(200.0, RATE_HZ, 10_100)]], RATE_HZ);
        let mut rig = Rig::new(uneven(), card);
        let (controls, mut heard) = (rig.controls.clone(), vec![0.0; 2]);
        let mut then = |rig: &mut Rig, frames, is_sounding| {
            heard.extend(rig.hear(frames));
            assert_eq!(peak(&heard[heard.len() - 600..]) > 0.4, is_sounding, "at {}", heard.len());
        };
        then(&mut rig, 25_000, true);
        controls.is_playing.store(false, Relaxed);
        then(&mut rig, 4000, false);
        controls.is_playing.store(true, Relaxed);
        then(&mut rig, 4000, true);
        for position_s in [0.0513, 0.0, 0.1207] {
            controls.seek(position_s);
            then(&mut rig, 3500, true);
        }
        controls.is_closing.store(true, Relaxed);
        let mut closing = Vec::new();
        while !controls.is_closed.load(Relaxed) {
            closing.extend(rig.hear(16));
        }
        heard.extend(closing);
        let deck = Deck::new(uneven(), rig.tap.clone(), Vec::new());
        rig.engine.change_deck(deck, Sound::new(RATE_HZ, card).ok());
        controls.is_looping.store(false, Relaxed);
        heard.extend(rig.hear(14_000));
        assert!(!controls.is_playing.load(Relaxed));
        assert!(sharpest_corner(&heard) < 0.001, "{} at {card_hz} Hz", sharpest_corner(&heard));
    }
}

#[test]
fn a_pause_stops_the_spectrogram_and_leaves_no_seam_in_it() {
    let samples = noise(1, 20_000);
    let mut rig = Rig::mono(samples.clone());
    rig.hear(3000);
    rig.controls.is_playing.store(false, Relaxed);
    rig.hear(2000);
    let mut shown = rig.shown();
    assert_eq!((peak(&rig.hear(5000)), rig.shown().len()), (0.0, 0));
    rig.controls.is_playing.store(true, Relaxed);
    rig.hear(5000);
    shown.extend(rig.shown());
    assert!(shown.len() > 8000 && shown == samples[..shown.len()]);
}

#[test]
fn a_seek_while_paused_is_silent_and_draws_no_click() {
    let samples = tone(200.0, RATE_HZ, 48_000);
    let mut rig = Rig::mono(samples.clone());
    rig.hear(3000);
    rig.controls.is_playing.store(false, Relaxed);
    rig.hear(2000);
    rig.controls.seek(0.501);
    assert_eq!((peak(&rig.hear(2000)), rig.controls.position_s()), (0.0, 0.501));
    rig.controls.is_playing.store(true, Relaxed);
    rig.hear(4000);
    let packets = packets(&mut *rig.sum);
    assert!(sharpest_corner(&plane(&packets, 0)) < 0.001);
    let last = packets.last().unwrap();
    let frame = (last.header.transport.position_s.unwrap() * 48_000.0).round() as usize;
    assert!(frame > 24_048 && last.planes()[0] == samples[frame..][..128]);
}

#[test]
fn a_clip_that_loops_by_itself_is_not_touched_at_the_seam() {
    let samples = tone(200.0, RATE_HZ, 2400);
    let heard = Rig::mono(samples.clone()).hear(7200);
    assert_eq!(heard[2400..], samples.repeat(2));
}

#[test]
fn without_the_loop_it_stops_at_the_end_and_play_starts_it_again() {
    let samples = noise(2, 1280);
    let mut rig = Rig::mono(samples.clone());
    rig.controls.is_looping.store(false, Relaxed);
    for _ in 0..2 {
        rig.controls.is_playing.store(true, Relaxed);
        assert_eq!(peak(&rig.hear(5000)[3000..]), 0.0);
        assert_eq!(rig.shown(), samples);
        assert!(!rig.controls.is_playing.load(Relaxed));
        assert_eq!(rig.controls.position_s(), 1280.0 / 48_000.0);
    }
}

#[test]
fn the_parts_add_up_to_the_sum_with_the_same_stamps() {
    let [kick, left, right] = [(3, 1000), (4, 2560), (5, 2560)].map(|(seed, n)| noise(seed, n));
    let parts = vec![vec![kick.clone()], vec![left, right.clone()]];
    let mut rig = Rig::new(clip(parts, RATE_HZ), CARD);
    let heard = rig.interleaved(6000);
    let sum = packets(&mut *rig.sum);
    let [first, second] = [0, 1].map(|part| packets(&mut *rig.parts[part]));
    let stamps = |all: &[crate::audio::Packet]| -> Vec<_> {
        all.iter().map(|packet| packet.header.transport.position_s.unwrap()).collect()
    };
    assert!(stamps(&sum) == stamps(&first) && stamps(&sum) == stamps(&second));
    assert_eq!((stamps(&sum)[1], stamps(&sum)[20]), (128.0 / 48_000.0, 0.0));
    let [sum, first, second] = [sum, first, second].map(|packets| plane(&packets, 1));
    for frame in 0..5000 {
        let parts = [*kick.get(frame % 2560).unwrap_or(&0.0), right[frame % 2560]];
        assert_eq!(
            [first[frame], second[frame], sum[frame]],
            [parts[0], parts[1], parts[0] + parts[1]]
        );
    }
    // The sum peaks near 2, and is lowered and not clipped.
    let gain = heard[2 * 600 + 1] / sum[600];
    assert!((0.5..0.6).contains(&gain));
    assert!((600..2000).all(|frame| (heard[2 * frame + 1] - gain * sum[frame]).abs() < 1e-5));
}

#[test]
fn mono_reaches_both_speakers_and_damaged_samples_do_not() {
    let mut samples = vec![0.5; 2000];
    samples[1001..1003].copy_from_slice(&[f32::NAN, -1e30]);
    let mut rig = Rig::new(clip(vec![vec![samples]], RATE_HZ), CardFormat { channels: 3, ..CARD });
    assert_eq!(rig.interleaved(1003)[3000..], [0.5, 0.5, 0.0, 0.0, 0.0, 0.0, -1.0, -1.0, 0.0]);

    let stereo = clip(vec![vec![vec![0.5; 2000], vec![0.25; 2000]]], RATE_HZ);
    assert_eq!(Rig::new(stereo, CardFormat { channels: 1, ..CARD }).hear(1000)[999], 0.375);
}

#[test]
fn a_tone_keeps_its_pitch_and_level_at_the_cards_rate_and_across_the_loop() {
    for (clip_hz, card_hz) in [(44_100, 48_000), (96_000, 44_100), (8000, 192_000)] {
        let clip = clip(vec![vec![tone(1000.0, clip_hz, clip_hz as usize / 10)]], clip_hz);
        let mut rig = Rig::new(clip, CardFormat { sample_rate_hz: card_hz, ..CARD });
        let heard = rig.hear(card_hz as usize).split_off(card_hz as usize / 2);

        // The last half second, less the best-fitting sine of 1 kHz.
        let phase = |index: usize| TAU * 1000.0 * index as f64 / f64::from(card_hz);
        let [sin, cos] = [f64::sin, f64::cos].map(|wave| {
            let products = heard.iter().enumerate().map(|(n, &x)| f64::from(x) * wave(phase(n)));
            2.0 * products.sum::<f64>() / heard.len() as f64
        });
        assert!((sin.hypot(cos) - 0.5).abs() < 1e-3, "{clip_hz} to {card_hz} Hz");
        for (index, &sample) in heard.iter().enumerate() {
            let fitted = sin * phase(index).sin() + cos * phase(index).cos();
            assert!((f64::from(sample) - fitted).abs() < 1e-4, "{clip_hz} to {card_hz} Hz");
        }
    }
}

#[test]
fn listen_is_tuned_to_each_clip_and_changes_the_sound_but_not_the_spectrogram() {
    let mut rig = Rig::mono(vec![0.0; 1000]);
    for (rate_hz, centre_hz, is_passed) in [(32_000, 1000.0, true), (96_000, 2000.0, false)] {
        let clip = clip(vec![vec![tone(1000.0, rate_hz, rate_hz as usize)]], rate_hz);
        let deck = Deck::new(clip, rig.tap.clone(), Vec::new());
        rig.engine.change_deck(deck, Sound::new(rate_hz, CARD).ok());
        rig.listen.solo(Band { centre_hz, width_octaves: 1.0 / 3.0, has_harmonics: false });
        let level = peak(&rig.hear(12_000)[10_000..]);
        assert!(if is_passed { level > 0.47 } else { level < 0.005 }, "{level}");
        assert!(peak(rig.shown().rchunks(500).next().unwrap()) > 0.49);
    }
}
