//! Whole projects: opened twice, in one host or two, saved from either, and opened alone.

use proptest::prelude::*;

use super::super::registry::Registry;
use super::super::stored::Stored;
use super::*;
use crate::testing::seeded_cases;

/// What a host stores of one instance.
#[derive(Clone, Debug, PartialEq)]
struct State {
    link: Option<String>,
    linked: Vec<TrackId>,
}

const KICK: usize = 0;
const BASS: usize = 1;
const VIEWER: usize = 2;

/// Two tracks and their viewer. The first release with links stored no ID for a viewer.
fn stored(viewer_has_id: bool) -> [State; 3] {
    let track = |id| State { link: Some(format!(r#"{{"id":{id}}}"#)), linked: Vec::new() };
    let link = track(9).link.filter(|_| viewer_has_id);
    [track(7), track(8), State { link, linked: vec![TrackId(7), TrackId(8)] }]
}

fn open(hub: &Arc<Hub>, name: &str, state: &State) -> Instance {
    let instance = Instance::new(hub, name);
    lock(&instance.list.0).clone_from(&state.linked);
    instance.links.load(state.link.as_deref());
    instance.activate();
    instance
}

fn save(instance: &Instance) -> State {
    State { link: instance.links.save(), linked: instance.list.ids() }
}

/// Loads in `order`, and names each instance after the project and its place in it.
fn open_project(
    mut hub_for: impl FnMut(usize) -> Arc<Hub>,
    name: &str,
    states: &[State; 3],
    order: &[usize],
) -> [Instance; 3] {
    let mut opened = [const { None }; 3];
    for &at in order {
        opened[at] = Some(open(&hub_for(at), &format!("{name} {at}"), &states[at]));
    }
    opened.map(Option::unwrap)
}

/// The names of the tracks that its links lead to.
fn linked_names(viewer: &Instance) -> Vec<String> {
    let others = viewer.links.others();
    let name = |id| others.iter().find(|other| other.id == id)?.label.name.clone();
    viewer.list.ids().into_iter().map(|id| name(id).unwrap_or_default()).collect()
}

fn own_names(project: &str) -> [String; 2] {
    [KICK, BASS].map(|at| format!("{project} {at}"))
}

#[track_caller]
fn wait_to_hear_its_own_tracks(project: &[Instance; 3], name: &str) {
    wait_until("its own tracks", || linked_names(&project[VIEWER]) == own_names(name));
    for (id, track) in project[VIEWER].list.ids().into_iter().zip(project) {
        track.wait_to_reach(&mut *project[VIEWER].links.watch(id));
    }
}

fn any_order() -> impl Strategy<Value = Vec<usize>> {
    Just(vec![KICK, BASS, VIEWER]).prop_shuffle()
}

proptest! {
    #![proptest_config(seeded_cases(60))]

    /// Nothing here waits, because a host may save at once.
    #[test]
    fn a_project_that_is_opened_again_and_again_in_one_host_keeps_its_links(
        orders in prop::collection::vec(any_order(), 2..5),
        viewer_has_id in any::<bool>(),
        closes_first in any::<bool>(),
    ) {
        let studio = Studio::new();
        let (hub, states) = (studio.hub(1), stored(viewer_has_id));
        let mut projects = Vec::new();
        for (name, order) in ["a", "b", "c", "d"].into_iter().zip(&orders) {
            projects.push((name, open_project(|_| hub.clone(), name, &states, order)));
        }
        if closes_first {
            projects.remove(0);
        }
        let mut saved = Vec::new();
        for (name, project) in &projects {
            prop_assert_eq!(linked_names(&project[VIEWER]), own_names(name));
            saved.push(project.each_ref().map(save));
        }
        drop(projects);
        for (states, order) in saved.iter().zip(&orders) {
            let alone = open_project(|_| hub.clone(), "alone", states, order);
            prop_assert_eq!(linked_names(&alone[VIEWER]), own_names("alone"));
        }
    }
}

/// Opens the project twice, saves the second, and opens that alone. `hub_for` is given the number
/// of the opening and the instance's place. Returns what was saved.
fn open_twice(hub_for: impl Fn(u32, usize) -> Arc<Hub>, states: &[State; 3]) -> [State; 3] {
    let first = open_project(|at| hub_for(0, at), "first", states, &[KICK, BASS, VIEWER]);
    wait_to_hear_its_own_tracks(&first, "first");
    let second = open_project(|at| hub_for(1, at), "second", states, &[BASS, VIEWER, KICK]);
    wait_to_hear_its_own_tracks(&second, "second");
    wait_to_hear_its_own_tracks(&first, "first");
    let saved = second.each_ref().map(save);
    drop((first, second));
    let alone = open_project(|at| hub_for(2, at), "alone", &saved, &[VIEWER, KICK, BASS]);
    wait_to_hear_its_own_tracks(&alone, "alone");
    saved
}

#[test]
fn a_project_in_a_second_host_is_saved_as_it_would_be_alone() {
    for viewer_has_id in [false, true] {
        let (studio, states) = (Studio::new(), stored(viewer_has_id));
        let hosts = [1, 2, 3].map(|process| studio.hub(process));
        let undisturbed =
            open_project(|_| hosts[0].clone(), "", &states, &[0, 1, 2]).map(|it| save(&it));
        assert_eq!(open_twice(|opening, _| hosts[opening as usize].clone(), &states), undisturbed);
    }
}

#[test]
fn links_between_formats_and_between_sandboxes_survive_a_second_opening() {
    let studio = Studio::new();
    let formats = [studio.hub(1), studio.hub(1)];
    open_twice(|_, at| formats[at / VIEWER].clone(), &stored(false));
    open_twice(|opening, at| studio.hub(10 * opening + at as u32), &stored(false));
}

#[test]
fn a_track_that_one_copy_has_deleted_is_not_taken_from_the_other() {
    let studio = Studio::new();
    let [one_host, other_host] = [1, 2].map(|process| studio.hub(process));
    for second_host in [&one_host, &other_host] {
        let _first = open_project(|_| one_host.clone(), "first", &stored(true), &[0, 1, 2]);
        let second = open_project(|_| second_host.clone(), "second", &stored(true), &[0, 1, 2]);
        wait_to_hear_its_own_tracks(&second, "second");
        let [kick, _bass, viewer] = second;
        let state = save(&kick);
        drop(kick);
        let mut inlet = viewer.links.watch(viewer.list.ids()[KICK]);
        wait_for_fault(&mut *inlet, ABSENT);
        open(second_host, "undone", &state).wait_to_reach(&mut *inlet);
    }
}

#[test]
fn a_duplicated_track_is_a_new_one_and_a_duplicated_viewer_keeps_the_originals() {
    let studio = Studio::new();
    let hub = studio.hub(1);
    let project = open_project(|_| hub.clone(), "first", &stored(false), &[0, 1, 2]);
    let duplicate = open(&hub, "duplicate", &save(&project[KICK]));
    assert_ne!(save(&duplicate), save(&project[KICK]));
    assert_eq!(project[VIEWER].list.ids(), [TrackId(7), TrackId(8)]);
    drop(duplicate);
    let viewer = open(&hub, "viewer", &save(&project[VIEWER]));
    assert_eq!(linked_names(&viewer), own_names("first"));
}

#[test]
fn the_hosts_undo_to_the_state_as_opened_does_not_lead_a_second_copy_to_the_first() {
    let (studio, states) = (Studio::new(), stored(true));
    let hub = studio.hub(1);
    let _first = open_project(|_| hub.clone(), "first", &states, &[0, 1, 2]);
    let second = open_project(|_| hub.clone(), "second", &states, &[0, 1, 2]);
    let viewer = &second[VIEWER];
    wait_until("the news", || viewer.news.load(Relaxed) == 1);
    lock(&viewer.list.0).clone_from(&states[VIEWER].linked);
    viewer.links.load(states[VIEWER].link.as_deref());
    assert_eq!(linked_names(viewer), own_names("second"));
}

/// Returns its ID and its links.
fn load_at(
    registry: &mut Registry,
    id: Option<u64>,
    linked: &[TrackId],
    time_s: f64,
) -> (TrackId, Arc<List>) {
    let (list, now) = (Arc::new(List(linked.to_vec().into())), Instant::now());
    let (key, _) = registry.add(Arc::new(Source::default()), list.clone());
    let stored = Stored { id: id.map(TrackId), ..Stored::default() };
    registry.instance_mut(key).unwrap().load(stored, now, (time_s * 1e6) as u64);
    registry.update(now);
    (registry.instance(key).unwrap().identity.id, list)
}

#[test]
fn two_viewers_with_the_same_links_and_no_ids_both_keep_to_their_own_opening() {
    for tracks_place in 0..3 {
        let mut registry = Registry::new(1);
        let openings = [0.0, 1000.0].map(|start_s| {
            let mut loaded = Vec::from_iter((0..3_u8).map(|directory| {
                let time_s = start_s + f64::from(directory);
                if usize::from(directory) == tracks_place {
                    load_at(&mut registry, Some(7), &[], time_s)
                } else {
                    load_at(&mut registry, None, &[TrackId(7)], time_s)
                }
            }));
            (loaded.remove(tracks_place).0, loaded)
        });
        for (track, viewers) in openings {
            viewers.iter().for_each(|(_, list)| assert_eq!(list.ids(), [track]));
        }
    }
}

#[test]
fn a_viewer_finds_its_track_in_a_slow_load_and_passes_over_duplicates_made_at_other_times() {
    // The seconds at which a second viewer and copies of the track are loaded, and the right copy.
    let cases: [(f64, &[f64], Option<usize>); 5] = [
        (1000.0, &[1050.0], Some(0)),
        (1000.0, &[980.0, 1000.5], Some(1)),
        (1000.0, &[990.0, 1005.0], Some(0)),
        (1000.0, &[900.0], None),
        (1000.0, &[1100.0], None),
    ];
    // With another ID, the viewer is from another version of the project.
    for ((viewer_s, copies_s, right), id) in
        cases.into_iter().flat_map(|case| [(case, 9), (case, 10)])
    {
        let mut registry = Registry::new(1);
        let mut load = |id, linked: &[_], time_s| load_at(&mut registry, Some(id), linked, time_s);
        load(7, &[], 0.0);
        load(9, &[TrackId(7)], 1.0);
        let (before, after) = copies_s.split_at(copies_s.partition_point(|&at| at < viewer_s));
        let mut copies: Vec<_> = before.iter().map(|&at| load(7, &[], at).0).collect();
        let (_, list) = load(id, &[TrackId(7)], viewer_s);
        copies.extend(after.iter().map(|&at| load(7, &[], at).0));
        assert_eq!(list.ids(), [right.map_or(TrackId(7), |index| copies[index])], "{copies_s:?}");
    }
}
