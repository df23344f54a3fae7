use super::super::identity::{ID_TIMEOUT, Identity, SETTLES_AFTER};
use super::super::registry::Registry;
use super::super::stored::Stored;
use super::*;

/// An instance that has been watched, and its state.
fn watched(studio: &Studio, name: &str) -> (Instance, String) {
    let track = studio.active(name);
    studio.inactive("").watch(&track);
    wait_until("the news", || track.news.load(Relaxed) == 1);
    let state = track.links.save().unwrap();
    (track, state)
}

#[test]
fn a_reload_or_an_undone_deletion_brings_back_the_id_the_label_and_privacy() {
    let studio = Studio::new();
    let (track, _) = watched(&studio, "Kick");
    let label = Label { name: Some("Mine".to_owned()), color: Some([1, 2, 3]) };
    track.links.edit_own_label(&|own| *own = label.clone());
    track.links.set_private(true);
    let (id, state) = (track.id(), track.links.save());
    assert!(id.0 < 1 << 53);
    drop(track);

    let again = studio.loaded("Kick", state.as_deref());
    assert_eq!((again.id(), again.links.own_label()), (id, label));
    assert_eq!((again.links.is_private(), again.links.save()), (Some(true), state));
    assert_eq!(again.news.load(Relaxed), 0);
}

#[test]
fn a_copy_gets_a_new_id_and_says_so_even_beside_a_private_or_inactive_original() {
    let studio = Studio::new();
    let state = Some(r#"{"id": 7}"#);
    let original = studio.inactive("Original");
    original.links.load(state);
    studio.address_of(&original);
    for step in 0..3 {
        match step {
            1 => original.activate(),
            2 => original.links.set_private(true),
            _ => (),
        }
        let copy = studio.loaded("Copy", state);
        wait_until("the news", || copy.news.load(Relaxed) == 1);
        assert_ne!(copy.id(), TrackId(7));
        assert!(copy.links.save().unwrap().contains(&copy.id().0.to_string()));
        assert_eq!(original.id(), TrackId(7));
    }
}

#[test]
fn an_instance_built_before_the_old_one_is_destroyed_takes_over_its_watchers() {
    let studio = Studio::new();
    let (old, state) = watched(&studio, "Old");
    let (viewer, id) = (studio.active("Viewer"), old.id());
    let mut inlet = viewer.watch(&old);
    let new = studio.loaded("New", Some(&state));
    wait_until("its own ID for now", || new.id() != id);
    drop(old);
    assert!(new.wait_to_reach(&mut *inlet).header.lost_frames > 0);
    assert_eq!((new.id(), new.links.save()), (id, Some(state)));
}

#[test]
fn a_preset_leaves_a_linked_track_who_it_is() {
    let studio = Studio::new();
    let ((kick, own_state), (bass, living)) = (watched(&studio, "Kick"), watched(&studio, "Bass"));
    let bass_id = bass.id();
    for preset in [Some(&*living), Some(r#"{"id": 7, "name": "Gone"}"#), Some("{"), None] {
        kick.links.load(preset);
        assert_eq!(kick.links.save().as_ref(), Some(&own_state));
    }
    assert_eq!(bass.id(), bass_id);
    kick.links.set_private(true);
    kick.links.load(Some(&living));
    assert_eq!(kick.links.is_private(), Some(true));
    // Its own earlier state, as from the host's undo.
    kick.links.load(Some(&own_state));
    assert_eq!(kick.links.is_private(), Some(false));
}

#[test]
fn a_state_that_comes_after_activation_and_a_default_preset_still_names_the_track() {
    let (mut identity, start) = (Identity::new(0), Instant::now());
    identity.activate(start);
    let later = start + 100 * SETTLES_AFTER;
    assert!(identity.load(Some(TrackId(1)), later, 1));
    assert!(identity.load(Some(TrackId(2)), later + SETTLES_AFTER / 2, 2));
    assert!(!identity.load(Some(TrackId(3)), later + 2 * SETTLES_AFTER, 3));
    assert_eq!(identity.stored_id(), Some(TrackId(2)));
}

#[test]
fn a_copy_that_has_played_a_while_or_is_watched_leaves_a_deleted_originals_place_free() {
    for (is_watched, age, takes_over) in [
        (false, ID_TIMEOUT / 2, true),
        (false, 2 * ID_TIMEOUT, false),
        (true, ID_TIMEOUT / 2, false),
    ] {
        let mut registry = Registry::new(1);
        let start = Instant::now();
        let [original, copy] = [1, 2].map(|time_us| {
            let (key, _) = registry.add(Arc::new(Source::default()), Arc::<List>::default());
            let instance = registry.instance_mut(key).unwrap();
            instance.load(Stored { id: Some(TrackId(7)), ..Stored::default() }, start, time_us);
            instance.activate(start);
            registry.update(start);
            key
        });
        if is_watched {
            registry.open(copy, start).unwrap();
        }
        registry.update(start + age);
        registry.remove(original);
        assert_eq!(registry.instance(copy).unwrap().identity.id == TrackId(7), takes_over);
    }
}

#[test]
fn of_many_who_want_one_name_never_two_have_it() {
    let (studio, holders, turns) = (Studio::new(), AtomicUsize::new(0), AtomicUsize::new(0));
    let compete = || {
        for _ in 0..300 {
            if let Some(_claim) = studio.directory.claim(7).unwrap() {
                assert_eq!(holders.fetch_add(1, Relaxed), 0);
                thread::yield_now();
                holders.fetch_sub(1, Relaxed);
                turns.fetch_add(1, Relaxed);
            }
        }
    };
    thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(compete))));
    assert!(turns.into_inner() > 0);
    assert_eq!(studio.files(), 0);
}
