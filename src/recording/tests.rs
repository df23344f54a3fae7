use super::*;
use crate::audio::{Format, PACKET_FRAMES, Packet};
use crate::testing::noise;

const FORMAT: Format = Format { sample_rate_hz: 48_000.0, channels: 2 };

/// Plays packets one after the other as heard.
struct Player {
    recording: Recording,
    budget: MemoryBudget,
    heard_at: u64,
}

impl Player {
    fn new() -> Self {
        let budget = MemoryBudget::new(DEFAULT_BYTES);
        Self { recording: Recording::new(FORMAT, None, budget.clone()), budget, heard_at: 0 }
    }

    fn play(&mut self, song_at: u64, channels: [&[f32]; 2]) {
        let mut packet = Packet::silent(FORMAT);
        for start in (0..channels[0].len()).step_by(PACKET_FRAMES) {
            for (plane, channel) in packet.buffer.iter_mut().zip(channels) {
                plane.copy_from_slice(&channel[start..][..PACKET_FRAMES]);
            }
            let joint = (start == 0).then_some(Joint::Played);
            let part = Part {
                frames: 0..PACKET_FRAMES,
                song_at: Some(song_at + start as u64),
                joint,
                is_slip: false,
            };
            let step = Step {
                heard_at: Some(self.heard_at),
                parts: [part, Part::default()],
                ..Step::default()
            };
            assert!(self.recording.record(&step, &packet, false));
            self.heard_at += PACKET_FRAMES as u64;
        }
        self.recording.tidy(true, &[]);
    }
}

#[test]
fn the_default_budget_holds_our_own_and_sixteen_stereo_tracks_of_four_minutes() {
    let (mut player, frames) = (Player::new(), 16_384 * 8);
    player.play(0, [&noise(1, frames), &noise(2, frames)]);
    let bytes_per_s = player.budget.used_bytes() as f64 / FORMAT.seconds(frames as u64);
    assert!(17.0 * 240.0 * bytes_per_s < 1e9, "{bytes_per_s}");
    assert!(bytes_per_s > 4.0 * FORMAT.sample_rate_hz);
}

#[test]
fn a_looped_chorus_stops_growing() {
    let (mut player, chorus) = (Player::new(), noise(1, 480_000));
    let used = Vec::from_iter((0..16).map(|_| {
        player.play(96_000, [&chorus, &chorus]);
        player.budget.used_bytes() as f64
    }));
    assert!((used[15] / used[8] - 1.0).abs() < 0.01 && used[8] > 6.0 * used[0], "{used:?}");
    let budget = player.budget.clone();
    drop(player);
    assert_eq!(budget.used_bytes(), 0);
}

#[test]
fn audio_comes_back_within_a_step_of_16_bits_at_any_level() {
    for level in [1e-7, 1e-3, 1.0, 1e4] {
        let [left, right] =
            [1, 2].map(|seed| Vec::from_iter(noise(seed, 40_960).iter().map(|it| it * level)));
        let (mut player, mut read) = (Player::new(), vec![1.0; 41_000]);
        player.play(1001, [&left, &right]);
        player.recording[TimeBase::Song].read(1, 981, &mut read);
        assert!(read[..20].iter().chain(&read[40_980..]).all(|&sample| sample == 0.0));
        assert!(
            read[20..].iter().zip(&right).all(|(read, own)| (read - own).abs() <= level / 60_000.0)
        );
    }
}

#[test]
fn takes_of_the_same_sound_join_without_a_cut_and_others_do_not() {
    let (mut player, sound, other) = (Player::new(), noise(1, 5120), noise(2, 1280));
    player.play(2000, [&sound[2000..4560]; 2]);
    player.play(1, [&sound[1..2561]; 2]);
    let cuts = |player: &Player| Vec::from_iter(player.recording[TimeBase::Song].cuts(0..9999));
    assert_eq!(cuts(&player), [1, 4560]);
    player.play(1500, [&other; 2]);
    assert_eq!(cuts(&player), [1, 1500, 2780, 4560]);
}
