//! A second host process, which shares the test's link directory.

use std::process::{Child, Stdio};
use std::{env, io};

use super::isolation::this_test_again;
use super::{Format, alone};

/// Set in the peer only.
const PEER: &str = "BASILAR_TEST_PEER";

/// As [`alone`]. Each [`Peer`] calls `build`, and keeps the result for as long as it lives.
pub fn alone_with_peer<T>(build: impl FnOnce(Format) -> T, test: impl FnOnce(Format)) {
    alone(|format| {
        if env::var_os(PEER).is_none() {
            return test(format);
        }
        let _built = build(format);
        // The input ends if the test fails before it has killed us.
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(1);
    });
}

pub struct Peer(Child);

impl Peer {
    pub fn start() -> Self {
        let mut peer = this_test_again();
        Self(peer.env(PEER, "1").stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap())
    }

    #[cfg(target_os = "linux")]
    pub fn hang(&self) {
        // SAFETY: the ID is that of our own child, which has not been waited for.
        unsafe { libc::kill(self.0.id().cast_signed(), libc::SIGSTOP) };
    }

    /// As in a crash: it can clear nothing up.
    pub fn kill(mut self) {
        assert!(self.0.try_wait().unwrap().is_none(), "the peer has failed");
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// One that hangs would outlive a test that fails.
impl Drop for Peer {
    fn drop(&mut self) {
        _ = self.0.kill();
    }
}
