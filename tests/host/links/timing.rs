use std::f64::consts::{PI, TAU};

use super::*;

/// With three clicks in it, at uneven distances.
const LOOP_FRAMES: i64 = 62_400;

/// 30 ms of a tone, twice a second.
fn click<const HZ: u32>(time_s: f64) -> f32 {
    let phase = (time_s % 0.5 - 0.1) / 0.03;
    let envelope = if (0.0..1.0).contains(&phase) { (PI * phase).sin() } else { 0.0 };
    (envelope * (TAU * f64::from(HZ) * time_s).sin()) as f32
}

fn clicking(mut plugin: Plugin, hue: Hue, signal: Signal, lead_s: f64) -> Strip {
    plugin.set_label("Clicks", Some(hue.rgb()));
    let mut engine = plugin.activate(RATE_HZ, Track::STEREO);
    (engine.signal, engine.changes) = (signal, light_analysis(&mut plugin));
    Strip { player: play_in_time(engine, lead_s, Some(LOOP_FRAMES)), plugin }
}

#[test]
fn clicks_line_up_through_a_loop_when_either_track_runs_200_ms_ahead() {
    alone(|format| {
        for [own_lead_s, lead_s] in [[0.0, 0.2], [0.2, 0.0]] {
            let other = Plugin::with_link_id(the_other(format), 7);
            let other = clicking(other, Hue::Blue, Signal::Own(click::<700>), lead_s);
            let own = Plugin::with_view(format, &view_of(&[7]));
            let mut viewer =
                Viewer::open(clicking(own, Hue::Green, Signal::Own(click::<400>), own_lead_s));
            // More than one time round the loop. A pixel is 4 ms.
            viewer.window.wait_for(&mut viewer.strip.plugin, "four pairs of clicks", |picture| {
                let [own, other] = [Hue::Green, Hue::Blue].map(|hue| picture.middles_of_spots(hue));
                let are_in_line = own.iter().zip(&other).all(|(a, b)| (a - b).abs() <= 1.0);
                (own.len() >= 4 && own.len() == other.len() && are_in_line).then_some(())
            });
            drop([other.delete(), viewer.delete()]);
        }
    });
}
