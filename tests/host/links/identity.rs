use super::*;

#[test]
fn a_copy_is_a_track_of_its_own_and_undoing_a_deletion_brings_the_original_back() {
    alone(|format| {
        let mut original = Strip::with_id(format, 7, Hue::Blue);
        let mut viewer = Viewer::of(format, &[7]);
        viewer.wait_to_show(&[Hue::Blue]);
        let mut copy = Strip::loaded(format, &original.plugin.save(), Hue::Magenta);
        let copys_id = copy.plugin.link_id().unwrap();
        assert!(copys_id != 7 && original.plugin.link_id() == Some(7));
        viewer.strip.plugin.set_view(&view_of(&[7, copys_id]));
        viewer.wait_to_show(&[Hue::Blue, Hue::Magenta]);

        let state = original.delete();
        viewer.wait_to_show(&[Hue::Magenta]);
        // Not even when it is given the deleted track's state as a preset.
        assert!(copy.plugin.restore(&state));
        assert_eq!(copy.plugin.link_id(), Some(copys_id));
        let original = Strip::loaded(format, &state, Hue::Blue);
        viewer.wait_to_show(&[Hue::Blue, Hue::Magenta]);
        drop([original.delete(), copy.delete(), viewer.delete()]);
        assert_nothing_is_left();
    });
}

#[test]
fn a_host_may_build_the_new_instance_before_it_destroys_the_old() {
    alone(|format| {
        let mut old = Strip::with_id(format, 7, Hue::Blue);
        let mut viewer = Viewer::of(format, &[7]);
        viewer.wait_to_show(&[Hue::Blue]);
        let mut new = Strip::loaded(format, &old.plugin.save(), Hue::Magenta);
        old.delete();
        viewer.wait_to_show(&[Hue::Magenta]);
        assert_eq!(new.plugin.link_id(), Some(7));
        drop([new.delete(), viewer.delete()]);
    });
}

/// On Linux a closed VST3 has no way to the host's main thread.
#[test]
fn a_closed_copy_marks_the_project_as_changed_even_in_a_host_that_never_calls_back() {
    let original = Plugin::with_link_id(Format::Clap, 1234);
    let mut copy = Plugin::with_link_id(Format::Clap, 1234);
    copy.requests.never_call_back();
    let engine = copy.activate(RATE_HZ, Track::STEREO);
    wait_for("the mark", || {
        copy.instance.serve();
        (copy.requests.changes() == 1).then_some(())
    });
    copy.deactivate(engine);
    drop(original);
}

#[test]
fn a_stored_link_loads_with_every_value() {
    alone(|format| {
        let link =
            r#"{"id": 9007199254740991, "private": true, "name": "Bass", "color": [1, 2, 3]}"#;
        let (mut plugin, link) = (Plugin::new(format), link.parse().unwrap());
        plugin.set_link(&link);
        assert_eq!(plugin.link(), link);
    });
}
