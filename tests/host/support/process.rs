//! Gives a test a process and a display of its own, and reads that process's threads.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::{env, fs, thread};

const IS_ALONE: &str = "BASILAR_TEST_IS_ALONE";

#[derive(Clone, Copy, PartialEq)]
pub enum Display {
    WithOpenGl,
    WithoutOpenGl,
}

/// Runs the calling test again in a child process, which runs `test`.
pub fn alone(display: Display, variables: &[(&str, &str)], test: impl FnOnce()) {
    // Software OpenGL takes every core that it finds.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    if env::var_os(IS_ALONE).is_some() {
        return test();
    }
    let _turn = ONE_AT_A_TIME.lock();
    let mut server = Command::new("Xvfb");
    server.args([
        "-displayfd",
        "1",
        "-noreset",
        "-nolisten",
        "tcp",
        "-screen",
        "0",
        "5200x1200x24",
    ]);
    let mut child = Command::new(env::current_exe().unwrap());
    child.args([thread::current().name().unwrap(), "--exact", "--include-ignored", "--nocapture"]);
    if display == Display::WithoutOpenGl {
        server.args(["-extension", "GLX"]);
        child.env("__EGL_VENDOR_LIBRARY_FILENAMES", "");
    }
    server.stdout(Stdio::piped()).stderr(Stdio::null());
    let mut server = server.spawn().expect("these tests need Xvfb");
    let number = BufReader::new(server.stdout.take().unwrap()).lines().next();
    child.env("DISPLAY", format!(":{}", number.expect("Xvfb did not start").unwrap()));
    // Mesa's own threads would blur the count of the plugin's.
    child.envs([(IS_ALONE, "1"), ("LP_NUM_THREADS", "0"), ("MESA_SHADER_CACHE_DISABLE", "true")]);
    let output = child.envs(variables.iter().copied()).output();
    // SAFETY: the ID is that of our own child, which has not been waited for.
    unsafe { libc::kill(server.id().cast_signed(), libc::SIGTERM) };
    server.wait().unwrap();

    let output = output.unwrap();
    let (stdout, log) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let log: Vec<_> = log.lines().filter(|line| !line.contains(" WARN ")).collect();
    print!("{stdout}");
    let has_passed = output.status.success() && stdout.contains("1 passed");
    assert!(has_passed, "{}\n{}", output.status, log[log.len().saturating_sub(60)..].join("\n"));
}

/// The names of this process's threads.
pub fn threads() -> Vec<String> {
    let names = tasks().into_iter().filter_map(|task| fs::read_to_string(task.join("comm")).ok());
    names.map(|name| name.trim().to_owned()).collect()
}

/// The folders in `/proc` of this process's threads, oldest first.
pub fn tasks() -> Vec<PathBuf> {
    let tasks = fs::read_dir("/proc/self/task").unwrap();
    tasks.filter_map(|task| Some(task.ok()?.path())).collect()
}

/// The processor time used so far by `"self"` or `"thread-self"`.
pub fn cpu_ticks(who: &str) -> u64 {
    let stat = fs::read_to_string(format!("/proc/{who}/stat")).unwrap();
    let fields = stat.rsplit_once(')').unwrap().1.split_whitespace();
    fields.skip(11).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
}
