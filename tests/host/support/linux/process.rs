//! A display for a child process, and this process's threads.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use crate::support::Display;

/// Runs `child` on a virtual display of its own.
pub fn run_on(display: Display, child: &mut Command) -> Output {
    let mut server = Command::new("Xvfb");
    server.args("-displayfd 1 -noreset -nolisten tcp -screen 0 5200x1200x24".split(' '));
    if display == Display::WithoutOpenGl {
        server.args(["-extension", "GLX"]);
        child.env("__EGL_VENDOR_LIBRARY_FILENAMES", "");
    }
    server.stdout(Stdio::piped()).stderr(Stdio::null());
    let mut server = server.spawn().expect("these tests need Xvfb");
    let number = BufReader::new(server.stdout.take().unwrap()).lines().next();
    child.env("DISPLAY", format!(":{}", number.expect("Xvfb did not start").unwrap()));
    // Mesa's own threads would blur the count of the plugin's.
    if child.get_envs().all(|(name, _)| name != "LP_NUM_THREADS") {
        child.env("LP_NUM_THREADS", "0");
    }
    let output = child.env("MESA_SHADER_CACHE_DISABLE", "true").output();
    // SAFETY: the ID is that of our own child, which has not been waited for.
    unsafe { libc::kill(server.id().cast_signed(), libc::SIGTERM) };
    server.wait().unwrap();
    output.unwrap()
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

/// The memory of its own that this process holds, as a system monitor counts it.
pub fn resident_bytes() -> usize {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    1024 * line.trim_end_matches("kB").trim().parse::<usize>().unwrap()
}
