//! A project with links, opened twice.

use serde_json::Value;

use super::*;

/// As the first release with links saved them. They must never be edited.
const VIEWER: &str = include_str!("../states/format-1-viewer.json");
const TRACK: &str = include_str!("../states/format-1-linked-track.json");

struct Project {
    viewer: Viewer,
    track: Strip,
}

type States = [Vec<u8>; 2];

fn released(format: Format) -> States {
    [VIEWER, TRACK].map(|json| format.frame_state(json))
}

/// The track's colour is its host's, so it tells which copy the link leads to.
fn strips(format: Format, [viewer, track]: &States, hue: Hue) -> [Strip; 2] {
    [Strip::loaded(format, viewer, Hue::Green), Strip::loaded(format, track, hue)]
}

impl Project {
    fn open(format: Format, states: &States, hue: Hue, left_px: i16) -> Self {
        let [mut strip, track] = strips(format, states, hue);
        let mut viewer = Viewer { window: Window::open(&mut strip.plugin, left_px), strip };
        viewer.wait_to_show(&[hue]);
        Self { viewer, track }
    }

    fn save_and_close(self) -> States {
        [self.viewer.delete(), self.track.delete()]
    }

    /// All but the ID, and the name and colour that the host has given.
    #[track_caller]
    fn assert_has_the_released_settings(&mut self) {
        let sample: Value = VIEWER.parse().unwrap();
        let stored: Value = sample["fields"]["view"].as_str().unwrap().parse().unwrap();
        let (mut expected, found) = (stored["tracks"].clone(), self.viewer.strip.plugin.view());
        for key in ["id", "last_name", "last_color"] {
            expected["linked"][0][key] = found["tracks"]["linked"][0][key].clone();
        }
        assert_eq!(found["tracks"], expected);
        assert_eq!(found["tracks"]["linked"][0]["id"], self.track.plugin.link()["id"]);
        assert_eq!(self.track.plugin.link()["name"], "Kick in");
    }
}

#[test]
fn each_copy_in_one_host_shows_its_own_track_and_so_does_the_saved_one_alone() {
    alone(|format| {
        let mut first = Project::open(format, &released(format), Hue::Blue, 0);
        let mut second = Project::open(format, &released(format), Hue::Magenta, 700);
        first.viewer.wait_to_show(&[Hue::Blue]);
        first.assert_has_the_released_settings();
        second.assert_has_the_released_settings();
        for saved in [first.save_and_close(), second.save_and_close()] {
            let mut alone = Project::open(format, &saved, Hue::Blue, 0);
            alone.assert_has_the_released_settings();
            alone.save_and_close();
        }
        assert_nothing_is_left();
    });
}

#[test]
fn a_project_that_is_opened_beside_its_hung_host_keeps_its_ids_and_shows_its_own_track() {
    let peer = |format| strips(format, &released(format), Hue::Blue);
    alone_with_peer(peer, |format| {
        let peer = Peer::start();
        wait_for("the other host", || (listed_instances() == 2).then_some(()));
        #[cfg(target_os = "linux")]
        peer.hang();
        let mut project = Project::open(format, &released(format), Hue::Magenta, 0);
        project.assert_has_the_released_settings();
        assert_eq!(
            project.track.plugin.state()["fields"]["link"],
            TRACK.parse::<Value>().unwrap()["fields"]["link"]
        );
        assert_eq!(project.track.plugin.requests.changes(), 0);
        let saved = project.save_and_close();
        peer.kill();
        let mut alone = Project::open(format, &saved, Hue::Blue, 0);
        alone.assert_has_the_released_settings();
        alone.save_and_close();
    });
}
