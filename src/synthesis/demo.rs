//! The built-in demo: eight bars of bass, chords, melody and drums that loop without a seam.

use std::f64::consts::TAU;

use crate::analysis::Note;

pub(crate) const TEMPO_BPM: f64 = 120.0;
const BEAT_S: f64 = 60.0 / TEMPO_BPM;
const BAR_S: f64 = 4.0 * BEAT_S;
const PEAK: f32 = 0.7;

/// Per bar, the bass root and the chord, as MIDI numbers.
const BARS: [(i16, [i16; 3]); 8] = [
    (33, [57, 60, 64]),
    (29, [57, 60, 65]),
    (36, [55, 60, 64]),
    (31, [55, 59, 62]),
    (33, [57, 60, 64]),
    (38, [57, 62, 65]),
    (29, [57, 60, 65]),
    (28, [56, 59, 64]),
];
/// In each bar: the beat, the length in beats, and the semitones above the root.
const BASS_LINE: [(f64, f64, i16); 4] =
    [(0.0, 1.4, 0), (1.5, 0.9, 7), (2.5, 0.9, 12), (3.5, 0.45, 7)];
/// The length in beats and the MIDI number of each note. 0 is a rest.
#[rustfmt::skip]
const MELODY: [(f64, i16); 22] = [
    (1.0, 0), (0.5, 69), (0.5, 72), (2.0, 76),
    (1.5, 77), (0.5, 76), (2.0, 72),
    (1.0, 0), (1.0, 76), (2.0, 79),
    (3.0, 74), (1.0, 0),
    (0.5, 76), (0.5, 79), (3.0, 81),
    (1.5, 77), (0.5, 76), (2.0, 74),
    (2.0, 72), (2.0, 69),
    (3.0, 71), (1.0, 0),
];

#[derive(Clone, Copy)]
enum Part {
    Kick,
    Bass,
    Keys,
    Lead,
    Snare,
    Hats,
}

/// Left and right, 16 s long.
pub(crate) fn stereo(sample_rate_hz: f64) -> [Vec<f32>; 2] {
    play(sample_rate_hz, 0).channels
}

/// The named tracks whose sum is [`stereo`].
#[cfg(any(test, feature = "standalone"))]
pub(crate) fn parts(sample_rate_hz: f64) -> Vec<(&'static str, [Vec<f32>; 2])> {
    // In the order of `Part`.
    let names = ["Kick", "Bass", "Keys", "Lead", "Snare", "Hats"];
    names.into_iter().zip(play(sample_rate_hz, names.len()).parts).collect()
}

fn play(sample_rate_hz: f64, kept_parts: usize) -> Mix {
    let frames = (BARS.len() as f64 * BAR_S * sample_rate_hz).round().max(1.0) as usize;
    let channels = [vec![0.0; frames], vec![0.0; frames]];
    let mut mix = Mix { parts: vec![channels.clone(); kept_parts], channels, sample_rate_hz };
    for (index, (root, chord)) in BARS.into_iter().enumerate() {
        let bar_s = index as f64 * BAR_S;
        for (beat, beats, interval) in BASS_LINE {
            mix.note(&BASS, root + interval, bar_s + beat * BEAT_S, beats * BEAT_S, 0.0);
        }
        for (midi, pan) in chord.into_iter().zip([-0.7, 0.7, -0.3]) {
            mix.note(&KEYS, midi, bar_s, 3.8 * BEAT_S, pan);
        }
        mix.drums(bar_s);
    }
    let mut start_s = 0.0;
    for (beats, midi) in MELODY {
        if midi != 0 {
            mix.note(&LEAD, midi, start_s, beats * BEAT_S, 0.3);
        }
        start_s += beats * BEAT_S;
    }
    let peak = mix.channels.iter().flatten().fold(f32::MIN_POSITIVE, |peak, x| x.abs().max(peak));
    let channels = mix.channels.iter_mut().chain(mix.parts.iter_mut().flatten());
    channels.flatten().for_each(|sample| *sample *= PEAK / peak);
    mix
}

struct Voice {
    part: Part,
    level: f64,
    harmonics: u32,
    /// The ratio of each harmonic to the one below, at the note's start.
    brightness: f64,
    attack_s: f64,
    decay_s: f64,
    /// As a share of the frequency.
    vibrato: f64,
}

const BASS: Voice = Voice {
    part: Part::Bass,
    level: 0.5,
    harmonics: 8,
    brightness: 0.45,
    attack_s: 0.01,
    decay_s: 1.2,
    vibrato: 0.0,
};
const KEYS: Voice = Voice {
    part: Part::Keys,
    level: 0.1,
    harmonics: 8,
    brightness: 0.5,
    attack_s: 0.01,
    decay_s: 1.0,
    vibrato: 0.0,
};
const LEAD: Voice = Voice {
    part: Part::Lead,
    level: 0.12,
    harmonics: 12,
    brightness: 0.6,
    attack_s: 0.04,
    decay_s: 4.0,
    vibrato: 0.018,
};

struct Mix {
    channels: [Vec<f32>; 2],
    /// Empty if only the sum is wanted.
    parts: Vec<[Vec<f32>; 2]>,
    sample_rate_hz: f64,
}

impl Mix {
    /// Adds `sound`, a function of the time since its start. It fades out, and wraps at the end.
    fn add(
        &mut self,
        part: Part,
        start_s: f64,
        length_s: f64,
        pan: f64,
        mut sound: impl FnMut(f64) -> f64,
    ) {
        const RELEASE_S: f64 = 0.04;
        let first = (start_s * self.sample_rate_hz) as usize;
        for frame in 0..(length_s * self.sample_rate_hz) as usize {
            let time_s = frame as f64 / self.sample_rate_hz;
            let sample = sound(time_s) * ramp((length_s - time_s) / RELEASE_S);
            for channels in
                self.parts.get_mut(part as usize).into_iter().chain([&mut self.channels])
            {
                for (channel, gain) in channels.iter_mut().zip([1.0 - pan, 1.0 + pan]) {
                    let index = (first + frame) % channel.len();
                    channel[index] += (gain * sample) as f32;
                }
            }
        }
    }

    fn note(&mut self, voice: &Voice, midi: i16, start_s: f64, length_s: f64, pan: f64) {
        const VIBRATO_HZ: f64 = 5.5;
        const VIBRATO_ONSET_S: f64 = 0.6;
        let cycles_per_sample = Note::from_midi(midi).frequency_hz(440.0) / self.sample_rate_hz;
        let harmonics = voice.harmonics.min((0.48 / cycles_per_sample) as u32);
        let mut phase = 0.0;
        self.add(voice.part, start_s, length_s, pan, |time_s| {
            let wobble = ramp(time_s / VIBRATO_ONSET_S) * (TAU * VIBRATO_HZ * time_s).sin();
            phase += TAU * cycles_per_sample * (1.0 + voice.vibrato * wobble);
            let decay = (-time_s / voice.decay_s).exp();
            let tone = harmonic_sum(phase, harmonics, voice.brightness * (0.6 + 0.4 * decay));
            voice.level * ramp(time_s / voice.attack_s) * decay * tone
        });
    }

    fn drums(&mut self, bar_s: f64) {
        for beat in [0.0, 2.0] {
            self.add(Part::Kick, bar_s + beat * BEAT_S, 0.2, 0.0, |time_s| {
                let cycles = 50.0 * time_s + 2.5 * (1.0 - (-time_s / 0.02).exp());
                0.4 * (-time_s / 0.05).exp() * (TAU * cycles).sin()
            });
            let (mut noise, mut dull) = (noise(bar_s + beat), 0.0);
            self.add(Part::Snare, bar_s + (beat + 1.0) * BEAT_S, 0.25, -0.1, |time_s| {
                dull += 0.4 * (noise() - dull);
                (-time_s / 0.04).exp() * (0.5 * dull + 0.15 * (TAU * 190.0 * time_s).sin())
            });
        }
        for beat in [0.5, 1.5, 2.5, 3.5] {
            let (mut noise, mut previous) = (noise(bar_s + beat), 0.0);
            self.add(Part::Hats, bar_s + beat * BEAT_S, 0.12, 0.5, |time_s| {
                let sample = noise();
                0.06 * (-time_s / 0.02).exp() * (sample - std::mem::replace(&mut previous, sample))
            });
        }
    }
}

/// Rises smoothly from 0 at 0 to 1 at 1, and stays there.
fn ramp(position: f64) -> f64 {
    let position = position.clamp(0.0, 1.0);
    position * position * (3.0 - 2.0 * position)
}

/// Σ ratio^(k−1) · sin(k · phase), by Chebyshev's recurrence.
fn harmonic_sum(phase: f64, harmonics: u32, ratio: f64) -> f64 {
    let (sine, cosine) = phase.sin_cos();
    let (mut previous, mut current, mut gain, mut sum) = (0.0, sine, 1.0, 0.0);
    for _ in 0..harmonics {
        sum += gain * current;
        (previous, current, gain) = (current, 2.0 * cosine * current - previous, gain * ratio);
    }
    sum
}

/// White noise between −1 and 1 from a xorshift generator, the same for the same seed.
fn noise(seed: f64) -> impl FnMut() -> f64 {
    let mut state = seed.to_bits() | 0x9e37_79b9;
    move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        state as i64 as f64 / i64::MAX as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_demo_is_stereo_leaves_headroom_and_loops_without_a_click() {
        let [left, right] = stereo(16_000.0);
        assert_eq!(left.len(), 16 * 16_000);
        assert_ne!(left, right);
        let peak = left.iter().chain(&right).fold(0.0, |peak, x| x.abs().max(peak));
        assert!((peak - PEAK).abs() < 1e-6);
        assert!((left[0] - left[left.len() - 1]).abs() < 1e-3);
    }

    #[test]
    fn the_parts_all_sound_and_add_up_to_the_demo() {
        let parts = parts(8000.0);
        assert!(parts.iter().all(|(_, [left, _])| left.iter().any(|&sample| sample > 0.01)));
        for (side, whole) in stereo(8000.0).iter().enumerate() {
            for (frame, sample) in whole.iter().enumerate() {
                let sum: f32 = parts.iter().map(|(_, channels)| channels[side][frame]).sum();
                assert!((sum - sample).abs() < 1e-6);
            }
        }
    }

    #[test]
    fn the_melody_fills_the_bars() {
        let beats: f64 = MELODY.iter().map(|(beats, _)| beats).sum();
        assert_eq!(beats * BEAT_S, BARS.len() as f64 * BAR_S);
    }
}
