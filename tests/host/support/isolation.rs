//! Gives a test a process of its own, once for each plugin format, and keeps every test away from
//! the user's presets and instances.

use std::ffi::c_int;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;
use std::{env, fs, thread};

use super::{Format, run_on};

/// Set in the child only.
const FORMAT: &str = "BASILAR_TEST_FORMAT";
const SETTINGS: &str = "BASILAR_SETTINGS";
const LINKS: &str = "BASILAR_LINKS";

/// The system runs this before `main`, the only time when the environment can be changed safely.
#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
#[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
static BEFORE_MAIN: extern "C" fn() = hide_what_is_the_users;

/// Tests that share this process save no presets, so their folder never comes to exist.
extern "C" fn hide_what_is_the_users() {
    if env::var_os(FORMAT).is_none() {
        let folder = env::temp_dir().join(format!("basilar-no-settings-{}", std::process::id()));
        // SAFETY: there is no other thread yet.
        unsafe {
            env::set_var(SETTINGS, folder);
            env::set_var(LINKS, tempfile::tempdir().unwrap().keep());
            atexit(remove_the_meeting_place);
        }
    }
}

unsafe extern "C" {
    fn atexit(function: extern "C" fn()) -> c_int;
}

extern "C" fn remove_the_meeting_place() {
    _ = fs::remove_dir_all(meeting_place());
}

/// Tests that share this process share it too, so one that lists or watches must run [`alone`].
pub fn meeting_place() -> PathBuf {
    env::var_os(LINKS).unwrap().into()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Display {
    WithOpenGl,
    WithoutOpenGl,
}

pub(super) fn this_test_again() -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.arg(thread::current().name().unwrap());
    command.args(["--exact", "--include-ignored", "--nocapture"]);
    command
}

pub fn alone(test: impl FnOnce(Format)) {
    alone_with(Display::WithOpenGl, &[], test);
}

/// Runs the calling test again in child processes, which run `test`. Each has an empty
/// settings folder, and a link directory and a home of its own.
pub fn alone_with(display: Display, variables: &[(&str, &str)], test: impl FnOnce(Format)) {
    // Software OpenGL takes every core that it finds, and there is one pointer and one keyboard.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    if let Ok(name) = env::var(FORMAT) {
        return test(Format::ALL.into_iter().find(|format| format!("{format:?}") == name).unwrap());
    }
    let _turn = ONE_AT_A_TIME.lock();
    for format in Format::ALL {
        let mut child = this_test_again();
        child.env(FORMAT, format!("{format:?}")).envs(variables.iter().copied());
        let [settings, links] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        child.env(SETTINGS, settings.path()).env(LINKS, links.path());
        let home = tempfile::tempdir().unwrap();
        child.env("HOME", home.path()).env_remove("XDG_CONFIG_HOME");
        let output = run_on(display, &mut child);

        let [report, log] =
            [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
        assert!(!log.contains("Error while closing window"), "{format:?}: {log}");
        let log: Vec<_> = log.lines().filter(|line| !line.contains(" WARN ")).collect();
        let log = log[log.len().saturating_sub(60)..].join("\n");
        print!("{report}");
        let has_passed = output.status.success() && report.contains("1 passed");
        assert!(has_passed, "{format:?}: {}\n{log}", output.status);
    }
}
