//! Reads the meeting place on a thread of its own, and only while someone asks for the list.

use std::panic::catch_unwind;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::card::Card;
use super::place::Place;
use super::{lock, no_thread};
use crate::link::Track;

const FRESH_FOR: Duration = Duration::from_millis(400);

pub(super) struct Finder {
    place: Place,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    tracks: Vec<Track>,
    fault: Option<String>,
    asked_at: Option<Instant>,
    thread: Option<JoinHandle<()>>,
    is_closed: bool,
}

impl Finder {
    pub(super) fn new(place: Place) -> Self {
        Self { place, state: Arc::default() }
    }

    /// As last seen. If that was a while ago, it looks again for the next call.
    pub(super) fn tracks(&self) -> Vec<Track> {
        let mut state = lock(&self.state);
        if !state.is_closed && state.asked_at.is_none_or(|at| at.elapsed() > FRESH_FOR) {
            state.asked_at = Some(Instant::now());
            match &state.thread {
                Some(thread) => thread.thread().unpark(),
                None => self.start(&mut state),
            }
        }
        state.tracks.clone()
    }

    pub(super) fn fault(&self) -> Option<String> {
        lock(&self.state).fault.clone()
    }

    pub(super) fn close(&self) {
        let thread = {
            let mut state = lock(&self.state);
            state.is_closed = true;
            state.thread.take()
        };
        if let Some(thread) = thread {
            thread.thread().unpark();
            _ = thread.join();
        }
    }

    fn start(&self, state: &mut State) {
        let (place, shared) = (self.place.clone(), self.state.clone());
        let run = move || {
            while !lock(&shared).is_closed {
                let found = catch_unwind(|| look(&place));
                let found = found.unwrap_or(Err("the search for tracks has failed".to_owned()));
                let mut state = lock(&shared);
                state.fault = found.as_ref().err().cloned();
                state.tracks = found.unwrap_or_default();
                drop(state);
                thread::park();
            }
        };
        match thread::Builder::new().name("basilar-find".to_owned()).spawn(run) {
            Ok(thread) => state.thread = Some(thread),
            Err(error) => state.fault = Some(no_thread(&error)),
        }
    }
}

fn look(place: &Place) -> Result<Vec<Track>, String> {
    let mut cards = place.cards().map_err(|error| place.explain(&error))?;
    cards.sort_by_key(|(id, card)| (card.born_us, *id));
    let track = |(id, Card { label, key, .. })| Track {
        id,
        label,
        refusal: key.err().map(|trouble| trouble.to_string()),
    };
    Ok(cards.into_iter().map(track).collect())
}
