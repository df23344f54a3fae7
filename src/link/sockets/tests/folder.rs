use super::*;

#[test]
fn what_a_crash_has_left_is_not_listed_and_the_next_instance_clears_it_away() {
    let studio = Studio::new();
    drop(studio.directory.claim(1));
    let folder = studio.directory.folder().unwrap();
    for name in ["0000000000000a.lock", "0000000000000a.sock", "0000000000000b.next"] {
        fs::write(folder.join(name), "").unwrap();
    }
    let summary = r#"{"version": 1, "name": "Dead", "key": 1}"#;
    fs::write(folder.join("0000000000000a.card"), summary).unwrap();
    fs::write(folder.join("notes.txt"), "not ours").unwrap();

    let living = studio.active("Living");
    wait_until("the clearing up", || !folder.join("0000000000000b.next").exists());
    studio.inactive("").wait_to_list(&["Living"]);
    fs::write(folder.join("0000000000000c.lock"), "").unwrap();
    drop(living);
    wait_until("its own files to go, and those of a later crash", || studio.files() == 1);
    fs::write(folder.join("0000000000000a.card"), summary).unwrap();
    assert!(studio.directory.peers(None).unwrap().is_empty());
    assert_eq!(studio.files(), 1);
}

#[test]
fn a_place_that_cannot_be_used_is_named_and_the_state_is_kept() {
    let studio = Studio::new();
    let folder = studio.directory.folder().unwrap();
    fs::write(folder, "a file").unwrap();
    let track = studio.loaded("Track", Some(r#"{"id": 7}"#));
    wait_until("the fault", || track.links.fault().is_some());
    assert!(track.links.fault().unwrap().contains(&*folder.to_string_lossy()));
    assert!(track.links.save().unwrap().contains(r#""id":7"#));
    let mut inlet = track.links.watch(TrackId(8));
    wait_until("the true cause on the display", || {
        drained(&mut *inlet);
        inlet.fault().is_some_and(|fault| fault.contains(&*folder.to_string_lossy()))
    });
    let neighbour = Instance::new(&track.links.hub, "Neighbour");
    neighbour.watch(&track);

    fs::remove_file(folder).unwrap();
    wait_until("an end to the fault", || track.links.fault().is_none());
    studio.inactive("").wait_to_list(&["Track"]);
    assert_eq!(track.id(), TrackId(7));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    #[track_caller]
    fn assert_is_refused(studio: &Studio, reason: &str) {
        let track = studio.active("Track");
        wait_until(reason, || track.links.fault().is_some_and(|fault| fault.ends_with(reason)));
        assert!(studio.directory.peers(None).is_err());
        assert_eq!(studio.files(), 0);
    }

    #[test]
    fn only_a_folder_that_is_ours_alone_is_used() {
        let studio = Studio::new();
        drop(studio.directory.claim(1));
        let folder = studio.directory.folder().unwrap();
        assert_eq!(fs::metadata(folder).unwrap().mode() & 0o777, 0o700);

        fs::set_permissions(folder, PermissionsExt::from_mode(0o750)).unwrap();
        assert_is_refused(&studio, "it is open to other users");
        // Only root can give a folder away.
        if chown(folder, Some(54_321), None).is_ok() {
            assert_is_refused(&studio, "it belongs to another user");
        }
        fs::remove_dir(folder).unwrap();
        let elsewhere = tempfile::tempdir().unwrap();
        symlink(&elsewhere, folder).unwrap();
        assert_is_refused(&studio, "it is a file or a link");
    }

    #[test]
    fn a_path_that_is_too_long_for_a_socket_is_said_to_be() {
        let mut studio = Studio::new();
        studio.directory = LinkDirectory::within(&studio.parent.path().join("long".repeat(30)));
        let track = studio.active("Track");
        let reason = "its path is too long for a socket";
        wait_until(reason, || track.links.fault().is_some_and(|fault| fault.ends_with(reason)));
    }

    #[test]
    fn an_instance_whose_files_are_cleared_out_makes_them_again() {
        let studio = Studio::new();
        let (track, viewer) = (studio.active("Track"), studio.inactive("Viewer"));
        viewer.wait_to_list(&["Track"]);
        let id = track.id();
        fs::rename(studio.directory.folder().unwrap(), studio.parent.path().join("old")).unwrap();
        track.wait_to_reach(&mut *viewer.links.watch(id));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_child_process_inherits_no_socket_and_no_lock() {
        let studio = Studio::new();
        let (track, viewer) = (studio.active("Track"), studio.active("Viewer"));
        let _inlet = viewer.watch(&track);
        let mut list = std::process::Command::new("ls");
        let open = list.args(["-l", "/proc/self/fd"]).output().unwrap().stdout;
        let open = String::from_utf8(open).unwrap();
        assert!(open.contains("pipe:"), "{open}");
        // Whoever started the tests may have left sockets of their own.
        let is_ours = |line: &&str| {
            let number = line.split(" -> ").next().unwrap().rsplit(' ').next().unwrap();
            let info = fs::read_to_string(format!("/proc/self/fdinfo/{number}"));
            let is_non_blocking = info.is_ok_and(|info| info.contains("flags:\t04002\n"));
            line.ends_with(".lock") || line.contains("socket:") && is_non_blocking
        };
        assert_eq!(open.lines().find(is_ours), None);
    }
}
