use serde_json::json;

use super::*;

#[test]
fn a_track_of_the_other_format_is_ticked_by_its_name_and_is_there_after_a_reload() {
    alone(|format| {
        // As when both formats are installed: the two libraries share no variable.
        let folder = tempfile::tempdir().unwrap();
        let other = || Plugin::from_a_copy(the_other(format), folder.path());
        let mut kick = Strip::start(other(), "Kick", Hue::Blue);
        let mut viewer = Viewer::of(format, &[]);
        let Viewer { window, strip: Strip { plugin, .. } } = &mut viewer;
        window.wait_for_tone(plugin);
        window.click(Control::TRACKS);
        window.wait_for(plugin, "the other track's row", |picture| {
            // Only its tick box has an upright edge this long.
            let is_edge = |x| (138..147).all(|y| picture.brightness(x, y) > 60);
            (338..346).any(is_edge).then_some(())
        });
        assert_eq!(kick.plugin.link_id(), None, "it was only listed");
        window.click(Control::FIRST_OTHER_TRACK);
        let mut wait_for_name = |name| {
            window.serve_until(plugin, name, |plugin| {
                (plugin.view()["tracks"]["linked"][0]["last_name"] == json!(name)).then_some(())
            });
        };
        wait_for_name("Kick");
        kick.plugin.set_label("Bass drum 大鼓", None);
        wait_for_name("Bass drum 大鼓");
        window.click(Control::TRACKS);
        viewer.wait_to_show(&[Hue::Blue]);
        if cfg!(windows) || the_other(format) == Format::Clap {
            viewer.window.serve_until(&mut kick.plugin, "a mark on the project", |kick| {
                (kick.requests.changes() == 1).then_some(())
            });
        }

        let [viewer_state, kick_state] = [viewer.delete(), kick.delete()];
        assert_nothing_is_left();
        let mut viewer = Viewer::open(Strip::loaded(format, &viewer_state, Hue::Green));
        viewer.wait_to_show(&[]);
        let mut kick = other();
        assert!(kick.restore(&kick_state));
        let kick = Strip::start(kick, "Kick", Hue::Magenta);
        viewer.wait_to_show(&[Hue::Magenta]);
        assert_eq!(kick.plugin.requests.changes(), 0);
        drop([kick.delete(), viewer.delete()]);
    });
}

#[test]
fn a_track_in_another_process_is_shown_and_killing_it_costs_only_that_track() {
    let peer = |format| Strip::with_id(the_other(format), 7, Hue::Blue);
    alone_with_peer(peer, |format| {
        let near = Strip::with_id(format, 8, Hue::Magenta);
        let mut viewer = Viewer::of(format, &[7, 8]);
        // The second time, it comes back after the crash.
        for _ in 0..2 {
            let peer = Peer::start();
            viewer.wait_to_show(&[Hue::Blue, Hue::Magenta]);
            assert_eq!(Plugin::with_link_id(format, 7).link_id(), Some(7), "it is another host's");
            peer.kill();
            viewer.wait_to_show(&[Hue::Magenta]);
        }
        drop([near.delete(), viewer.delete()]);
        assert_nothing_is_left();
    });
}

#[test]
fn a_duplicate_in_a_host_that_runs_each_plugin_apart_is_a_new_track() {
    alone_with_peer(
        |format| Strip::with_id(format, 7, Hue::Blue),
        |format| {
            let peer = Peer::start();
            wait_for("the original", || (listed_instances() == 1).then_some(()));
            let mut duplicate = Strip::with_id(format, 7, Hue::Blue);
            wait_for("a new ID", || duplicate.plugin.link_id().filter(|&id| id != 7));
            duplicate.delete();
            peer.kill();
        },
    );
}

#[test]
fn a_private_track_leaves_the_spectrogram_at_once_and_still_sees_others() {
    alone(|format| {
        let mut secret = Strip::with_id(format, 7, Hue::Blue);
        let mut viewer = Viewer::of(format, &[7]);
        viewer.wait_to_show(&[Hue::Blue]);
        secret.plugin.set_link(&json!({"id": 7, "private": true}));
        viewer.wait_to_show(&[]);

        viewer.strip.plugin.set_link(&json!({"id": 8, "private": true}));
        secret.plugin.set_link(&json!({"id": 7, "private": false}));
        viewer.wait_to_show(&[Hue::Blue]);
        wait_for("only one to be listed", || (listed_instances() == 1).then_some(()));
        drop([secret.delete(), viewer.delete()]);
    });
}

#[test]
fn a_scan_leaves_no_trace_and_a_hundred_instances_leave_none_behind() {
    alone(|format| {
        let mut plugins: Vec<_> = (0..100).map(|_| Plugin::new(format)).collect();
        let fresh_state = plugins[0].save();
        assert_eq!(std::fs::read_dir(meeting_place()).unwrap().count(), 0);
        assert_nothing_is_left();

        let activate = |plugin: &mut Plugin| plugin.activate(RATE_HZ, Track::STEREO);
        let engines: Vec<_> = plugins.iter_mut().map(activate).collect();
        wait_for("all to show themselves", || (listed_instances() == 100).then_some(()));
        for (mut plugin, engine) in plugins.into_iter().zip(engines) {
            assert_eq!(plugin.save(), fresh_state);
            plugin.deactivate(engine);
        }
        assert_nothing_is_left();
    });
}
