use super::super::wire;
use super::*;

#[test]
fn an_instance_is_listed_only_while_it_is_active_and_listing_is_not_watching() {
    let studio = Studio::new();
    let (kick, bass) = (studio.inactive("Kick"), studio.inactive("Bass"));
    assert_eq!(fs::read_dir(&studio.parent).unwrap().count(), 0, "a scan left a trace");
    let viewer = studio.active("Viewer");
    kick.activate();
    viewer.wait_to_list(&["Kick"]);
    bass.activate();
    viewer.wait_to_list(&["Bass", "Kick"]);
    assert_eq!((kick.inlets(), kick.links.save(), kick.news.load(Relaxed)), (0, None, 0));

    let id = kick.id();
    kick.links.deactivate();
    viewer.wait_to_list(&["Bass"]);
    kick.activate();
    viewer.wait_to_list(&["Bass", "Kick"]);
    assert_eq!(kick.id(), id);
    drop(bass);
    viewer.wait_to_list(&["Kick"]);
}

#[test]
fn tracks_are_listed_in_the_order_in_which_the_host_made_them() {
    let studio = Studio::new();
    let made = ["e", "a", "d", "b", "c"].map(|name| {
        thread::sleep(Duration::from_millis(20));
        studio.inactive(name)
    });
    made.iter().rev().for_each(Instance::activate);
    let viewer = studio.inactive("Viewer");
    viewer.wait_to_list(&["a", "b", "c", "d", "e"]);
    let listed: Vec<_> = viewer.links.others().iter().map(|track| track.id).collect();
    assert_eq!(listed, made.each_ref().map(Instance::id));
}

#[test]
fn the_users_label_goes_before_the_hosts_and_others_see_each_change() {
    let studio = Studio::new();
    let (track, viewer) = (studio.active("Audio 1"), studio.active("Viewer"));
    let wait_for = |name: &str, color| {
        let label = Label { name: Some(name.to_owned()), color };
        assert_eq!(track.links.own_label(), label);
        wait_until(name, || viewer.links.others().iter().any(|other| other.label == label));
    };
    track.links.set_host_label(Label { name: None, color: Some([1, 2, 3]) });
    wait_for("Audio 1", Some([1, 2, 3]));
    track.links.edit_own_label(&|label| label.name = Some("Bass\n录音".to_owned()));
    track.links.set_host_label(Label { name: Some("Audio 2".to_owned()), color: None });
    wait_for("Bass 录音", Some([1, 2, 3]));
    track.links.edit_own_label(&|label| *label = Label { name: None, color: Some([9; 3]) });
    wait_for("Audio 2", Some([9; 3]));
}

#[test]
fn a_private_instance_drops_its_watchers_cannot_be_found_and_still_watches() {
    let studio = Studio::new();
    let (secret, other) = (studio.active("Secret"), studio.active("Other"));
    let mut inlet = other.watch(&secret);
    other.wait_to_list(&["Secret"]);
    let address = studio.address_of(&secret);

    secret.links.set_private(true);
    wait_for_fault(&mut *inlet, ABSENT);
    other.wait_to_list(&[]);
    wait_until("an end to its copying", || secret.inlets() == 0);
    // Not even for one who has kept its key.
    let mut stream = connect_and_send(&address, &wire::call(secret.links.key));
    wait_until("the refusal", || stream.read(&mut [0; 64]).is_err());
    assert_eq!(secret.inlets(), 0);
    secret.wait_to_list(&["Other"]);
    secret.watch(&other);

    secret.links.set_private(false);
    secret.wait_to_reach(&mut *inlet);
}

#[test]
fn instances_in_different_link_directories_do_not_see_each_other() {
    let (here, there) = (Studio::new(), Studio::new());
    let (viewer, _near, far) = (here.active("Viewer"), here.active("Near"), there.active("Far"));
    there.inactive("").wait_to_list(&["Far"]);
    viewer.wait_to_list(&["Near"]);
    wait_for_fault(&mut *viewer.links.watch(far.id()), ABSENT);
}

#[test]
fn a_share_that_outlives_its_instance_holds_no_thread_and_no_file() {
    let studio = Studio::new();
    let (track, viewer) = (studio.active("Track"), studio.active("Viewer"));
    let inlet = viewer.watch(&track);
    track.wait_to_list(&["Viewer"]);
    let (share, source) = (track.links.clone(), track.source.clone());
    drop((track, viewer, inlet));

    share.set_private(false);
    share.others();
    // A thread would hold a share of the hub.
    wait_until("the thread to end", || Arc::strong_count(&share.hub) == 1);
    assert!(lock(&source.0).is_empty());
    wait_until("the files to go", || studio.files() == 0);
}
