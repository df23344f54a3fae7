//! No call of a host kills it: seeded runs of calls that are rare, legal or plainly wrong.

use std::ptr::null_mut;

use fastrand::Rng;
use serde_json::json;

use crate::support::*;

const TRACKS: [Track; 4] = [Track::MONO, Track::STEREO, Track::MONO_TO_STEREO, Track::SURROUND_5_1];
const UNTOUCHED: f32 = 0.25;

/// Mostly as many channels as the layout has.
fn odd_bus(random: &mut Rng, buffers: &mut [Vec<f32>], layouts: usize) -> Option<Bus> {
    let count = if random.bool() { layouts } else { random.usize(..=buffers.len()) };
    let has_nulls = random.u8(..3) == 0;
    let mut pointer = |buffer: &mut Vec<f32>| match has_nulls && random.bool() {
        true => null_mut(),
        false => buffer.as_mut_ptr(),
    };
    let channels = buffers[..count].iter_mut().map(&mut pointer).collect();
    [None, Some(None)].get(random.usize(..10)).cloned().unwrap_or(Some(Some(channels)))
}

fn channels_of(bus: &Option<Bus>) -> Vec<*mut f32> {
    bus.clone().flatten().unwrap_or_default()
}

/// Each output has its input bit for bit, or silence if it has none. No input is changed.
fn play_an_odd_block(plugin: &mut Plugin, layout: [usize; 2], random: &mut Rng) {
    let frames = *random.choice(&[0, 1, 41, 512, 3000]).unwrap();
    // One more than is played, to catch a write past the end.
    let mut sound = || Vec::from_iter((0..=frames).map(|_| random.f32() + 1.0));
    let sent: Vec<_> = (0..8).map(|_| sound()).collect();
    let (mut inputs, mut outputs) = (sent.clone(), vec![vec![UNTOUCHED; frames + 1]; 8]);
    let is_in_place = random.u8(..4) == 0;
    let input = odd_bus(random, &mut inputs, layout[0]);
    let output = odd_bus(random, if is_in_place { &mut inputs } else { &mut outputs }, layout[1]);
    let (given, taken) = (channels_of(&input), channels_of(&output));

    let flags = plugin.instance.process_odd(&mut OddBlock { input, output, frames }, random);
    let flags = flags.expect("an error, though audio could be passed");
    assert!(flags == 0 || frames == 0 || taken.is_empty(), "the output is said to be silent");
    let received = if is_in_place { &inputs } else { &outputs };
    for channel in (0..taken.len()).filter(|&channel| !taken[channel].is_null()) {
        let is_copy_of_mono = layout == [1, 2] && channel == 1;
        let sources = [channel].into_iter().chain(is_copy_of_mono.then_some(0));
        let mut expected = sources.map(|source| match given.get(source) {
            Some(pointer) if !pointer.is_null() => sent[source][..frames].to_vec(),
            _ => vec![0.0; frames],
        });
        // With two inputs where the layout has one, either is right.
        let mut expected = expected.by_ref().skip(usize::from(is_copy_of_mono && given.len() == 1));
        assert!(
            expected.any(|it| it == received[channel][..frames]),
            "{layout:?} {given:?} {taken:?}"
        );
        assert_eq!(
            received[channel][frames],
            if is_in_place { sent[channel][frames] } else { UNTOUCHED }
        );
    }
    assert!(is_in_place || inputs == sent);
}

#[test]
fn any_calls_pass_what_audio_they_can_or_give_an_error() {
    alone(|format| {
        for seed in 0..60 {
            // The analysis runs, so that it meets the odd transports too.
            let mut plugin = Plugin::with_view(format, &json!({"keep_listening": true}));
            let (mut random, mut layout) = (Rng::with_seed(seed), [0, 0]);
            for _ in 0..150 {
                match random.u8(..20) {
                    0 | 1 => {
                        let rates_hz = [48e3, 8e3, 44_100.5, 0.0, -1.0, 1e12, f64::NAN];
                        let (choice, track) = (random.usize(..7), *random.choice(&TRACKS).unwrap());
                        let max_frames = *random.choice(&[0, 512, u32::MAX]).unwrap();
                        let agrees =
                            plugin.instance.try_activate(rates_hz[choice], max_frames, track);
                        assert_eq!(agrees, choice < 3);
                        layout = if agrees { track.channels() } else { layout };
                    }
                    2 => plugin.instance.force_deactivate(),
                    3..8 => plugin.instance.ask_oddly(&mut random),
                    _ => play_an_odd_block(&mut plugin, layout, &mut random),
                }
            }
            let state = plugin.save();
            assert!(plugin.restore(&state));
        }
    });
}

#[test]
fn a_state_goes_through_streams_that_take_it_in_parts_and_a_full_one_is_an_error() {
    for format in Format::ALL {
        let mut plugin = Plugin::with_view(format, &json!({"a4_hz": 432.0}));
        let (whole, mut random) = (plugin.save(), Rng::with_seed(1));
        for part_bytes in [1, 7, 64, whole.len() - 1, whole.len(), random.usize(1..500)] {
            assert_eq!(
                plugin.instance.save_in_parts(part_bytes, whole.len()).as_ref(),
                Some(&whole)
            );
            assert_eq!(
                plugin.instance.save_in_parts(part_bytes, random.usize(..whole.len())),
                None
            );
            let mut other = Plugin::new(format);
            assert!(other.instance.restore_in_parts(&whole, part_bytes));
            assert_eq!(other.save(), whole);
        }
    }
}

/// As a host may on a change that makes it rebuild its graph.
#[test]
fn a_host_may_close_the_window_from_within_an_edit_or_a_request() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        let player = plugin.activate(48e3, Track::STEREO).start();
        // A CLAP's edits go through the audio thread.
        let controls = [Control::GRIP, Control::MAX_WINDOW];
        for control in controls.into_iter().take(if format == Format::Vst3 { 2 } else { 1 }) {
            let window = Window::open(&mut plugin, 0);
            window.wait_for_tone(&mut plugin);
            plugin.instance.close_editor_at_next_request();
            window.drag(&mut plugin, control, [700, 400]);
            window.serve_until(&mut plugin, "the end of the analysis", |_| {
                (analysis_threads() == 0).then_some(())
            });
            window.close(&mut plugin);
            plugin.set_view(&view());
        }
        plugin.deactivate(player.stop());
    });
}
