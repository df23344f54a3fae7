//! What all instances of one loaded library share: the registry, and the thread that serves it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use super::directory::LinkDirectory;
use super::instance::Instance;
use super::peer::Key;
use super::registry::Registry;
use super::server;
use crate::threads::{DISK_TIMEOUT, join_or_detach, lock};

pub(super) struct Hub {
    /// `None` for the user's, which only the server may look up, because that reads the disk.
    pub(super) directory: Option<LinkDirectory>,
    registry: Arc<Mutex<Registry>>,
    /// From the first use of an instance until the last instance is gone.
    server: Mutex<Option<ServerThread>>,
}

struct ServerThread {
    thread: JoinHandle<()>,
    stop: Arc<AtomicBool>,
}

impl Hub {
    pub(super) fn of_library() -> Arc<Self> {
        static HUB: LazyLock<Arc<Hub>> = LazyLock::new(|| Hub::new(None, std::process::id()));
        HUB.clone()
    }

    pub(super) fn new(directory: Option<LinkDirectory>, process: u32) -> Arc<Self> {
        let registry = Arc::new(Mutex::new(Registry::new(process)));
        Arc::new(Self { directory, registry, server: Mutex::default() })
    }

    /// Nobody holds it while using a file or calling the host.
    pub(super) fn registry(&self) -> MutexGuard<'_, Registry> {
        lock(&self.registry)
    }

    /// `None` if the instance is gone.
    pub(super) fn change<T>(&self, key: Key, change: impl FnOnce(&mut Instance) -> T) -> Option<T> {
        let mut registry = self.registry();
        let result = change(registry.instance_mut(key)?);
        registry.update(Instant::now());
        if registry.instance(key).is_some_and(Instance::is_announced) {
            self.wake_server(&mut registry);
        }
        Some(result)
    }

    /// The registry, whose view of other hubs is now kept fresh for a moment.
    pub(super) fn look_for(&self, viewer: Key) -> MutexGuard<'_, Registry> {
        let mut registry = self.registry();
        if registry.instance(viewer).is_some() && !std::mem::replace(&mut registry.is_asked, true) {
            self.wake_server(&mut registry);
        }
        registry
    }

    pub(super) fn remove(&self, key: Key) {
        let mut registry = self.registry();
        registry.remove(key);
        let server = lock(&self.server).take_if(|_| registry.is_empty());
        drop(registry);
        if let Some(ServerThread { thread, stop }) = server {
            stop.store(true, Relaxed);
            thread.thread().unpark();
            join_or_detach(thread, DISK_TIMEOUT);
        }
    }

    fn wake_server(&self, registry: &mut Registry) {
        let mut server = lock(&self.server);
        if let Some(server) = &*server {
            return server.thread.thread().unpark();
        }
        let stop = Arc::<AtomicBool>::default();
        let (shared, directory, is_stopped) =
            (self.registry.clone(), self.directory.clone(), stop.clone());
        let named = thread::Builder::new().name("basilar-link".to_owned());
        match named.spawn(move || server::run(&shared, directory, &is_stopped)) {
            Ok(thread) => *server = Some(ServerThread { thread, stop }),
            Err(error) => registry.fault = Some(format!("the system gave no thread ({error})")),
        }
    }
}
