//! Where the worker and the editor meet. The audio thread has no part in it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use crossbeam::queue::SegQueue;

use super::cutting::{Cut, CutRequest, Cutting};
use crate::analysis::speakers::Speaker;
use crate::audio::Pacing;
use crate::link::{TrackId, Tracks};
use crate::listen::Control;
use crate::live::{Event, Request, Status, ViewportPart};
use crate::recording::AudioFile;
use crate::threads::lock;

/// About a second of live columns. An editor that leaves this many is hidden or stalled.
pub(crate) const MAX_WAITING_EVENTS: usize = 256;
/// Bounds the redrawn values that one editor frame has to take in.
const VALUES_PER_EVENT: usize = 8192;

/// The tracks whose songs are files.
pub(crate) type Files = Arc<[(TrackId, Arc<dyn AudioFile>)]>;

/// What the worker does once.
#[derive(Clone, Copy)]
pub(crate) enum Command {
    /// Since Reset starts here.
    Reset,
    ForgetSong,
    /// Under this key.
    KeepBefore(u32),
}

#[derive(Default)]
pub(crate) struct Mailbox {
    pub(crate) pacing: Arc<Pacing>,
    pub(crate) commands: SegQueue<Command>,
    /// Everything starts afresh when they change.
    pub(crate) files: Mutex<Files>,
    pub(crate) tracks: OnceLock<Arc<dyn Tracks>>,
    pub(crate) stated_speakers: Mutex<Arc<[Speaker]>>,
    request: Mutex<Option<Arc<Request>>>,
    status: Mutex<Status>,
    cut_request: Mutex<Option<CutRequest>>,
    events: SegQueue<Event>,
    /// The waiting events, with large ones counted several times.
    weight: AtomicUsize,
    waker: Mutex<Option<Box<dyn Fn() + Send>>>,
}

impl Mailbox {
    pub(crate) fn new(pacing: Arc<Pacing>) -> Self {
        Self { pacing, ..Self::default() }
    }

    pub(crate) fn request(&self) -> Option<Arc<Request>> {
        lock(&self.request).clone()
    }

    /// A link does not carry them.
    pub(crate) fn stated_speakers(&self, track: TrackId) -> Arc<[Speaker]> {
        if track == TrackId::OWN { lock(&self.stated_speakers).clone() } else { Arc::default() }
    }

    pub(crate) fn take_cut_request(&self) -> Option<CutRequest> {
        lock(&self.cut_request).take()
    }

    pub(crate) fn waiting_events(&self) -> usize {
        self.weight.load(Relaxed)
    }

    pub(crate) fn send(&self, event: Event) {
        self.weight.fetch_add(weight(&event), Relaxed);
        self.events.push(event);
        self.wake();
    }

    pub(crate) fn set_status(&self, status: Status) {
        if std::mem::replace(&mut *lock(&self.status), status.clone()) != status {
            self.wake();
        }
    }

    /// Drops what waits, and tells the editor to forget the rest.
    pub(crate) fn restart(&self) {
        self.take_events();
        self.send(Event::Restart);
    }

    pub(crate) fn take_events(&self) -> Vec<Event> {
        let events: Vec<_> = (0..self.events.len()).map_while(|_| self.events.pop()).collect();
        self.weight.fetch_sub(events.iter().map(weight).sum(), Relaxed);
        events
    }

    fn wake(&self) {
        if let Some(waker) = &*lock(&self.waker) {
            waker();
        }
    }
}

fn weight(event: &Event) -> usize {
    match event {
        Event::Columns(_, columns)
        | Event::Viewport { part: ViewportPart::Columns(columns), .. } => {
            let drawn = columns.spectrogram.len() * columns.layout.bins.len();
            1 + columns.powers.len().max(drawn) / VALUES_PER_EVENT
        }
        Event::Pair(batch) => {
            1 + 2 * batch.columns.len() * batch.layout.bins.len() / VALUES_PER_EVENT
        }
        _ => 1,
    }
}

/// The editor's end of the live path.
pub(crate) struct Feed {
    pub(crate) mailbox: Arc<Mailbox>,
    /// What lets the user hear a part of the audio.
    pub(crate) listen: Control,
}

impl Feed {
    /// Passes on the editor's request and returns what has happened since the last call.
    ///
    /// If calls stop, the spectrogram stops about a second later. The audio is still kept, and the
    /// columns that were missed are redrawn when calls resume.
    pub(crate) fn poll(&self, request: &Request) -> Vec<Event> {
        if self.mailbox.request().as_deref() != Some(request) {
            *lock(&self.mailbox.request) = Some(Arc::new(request.clone()));
        }
        self.mailbox.take_events()
    }

    pub(crate) fn tracks(&self) -> Option<&dyn Tracks> {
        self.mailbox.tracks.get().map(|tracks| &**tracks)
    }

    /// Has the worker cut a clip, in place of any earlier one.
    pub(crate) fn cut(&self, cut: Cut) -> Cutting {
        let (cutting, request) = Cutting::new(cut);
        *lock(&self.mailbox.cut_request) = Some(request);
        cutting
    }

    pub(crate) fn reset(&self) {
        self.mailbox.commands.push(Command::Reset);
    }

    pub(crate) fn forget_song(&self) {
        self.mailbox.commands.push(Command::ForgetSong);
    }

    /// Keeps the audio of the measured range, for as long as the request names this key.
    pub(crate) fn keep_before(&self, key: u32) {
        self.mailbox.commands.push(Command::KeepBefore(key));
    }

    pub(crate) fn status(&self) -> Status {
        lock(&self.mailbox.status).clone()
    }

    /// `waker` is called on the worker's thread when there is an event or a new status.
    pub(crate) fn set_waker(&self, waker: impl Fn() + Send + 'static) {
        *lock(&self.mailbox.waker) = Some(Box::new(waker));
    }
}
