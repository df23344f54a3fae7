//! The player's own thread. It changes what plays, and does all that a callback may not.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use crossbeam::channel::{Receiver, RecvTimeoutError, bounded, unbounded};

use super::audio::{Clip, ClipSong, Deck, Engine};
use super::devices::{Direction, Input};
use super::load::{Files, Loaded};
use super::loader::{Job, Loader};
use super::playback::Playback;
use super::remote::{Remote, Shared};
use crate::audio::Tap;
use crate::editor::panels::player_bar::player::{Command, DeviceChoice, Source};
use crate::link::{Label, LocalTracks, TrackId};
use crate::live::Live;
use crate::recording::AudioFile;
use crate::threads::{TryLockCell, lock};

const TICK: Duration = Duration::from_millis(4);
/// For a card with a long buffer to ask for the end of a fade.
const CLOSE_TIMEOUT: Duration = Duration::from_millis(700);
/// Until the first source is there.
const IDLE_RATE_HZ: u32 = 48_000;

pub(super) enum FirstSource {
    Clip(Box<Loaded>),
    Input(DeviceChoice),
}

pub(super) enum FirstOutput {
    Muted,
    Remembered,
    /// The command line has named it, so no other will do.
    Named(DeviceChoice),
}

/// The player's connections to the window.
pub(super) struct Wiring {
    pub(super) shared: Arc<Shared>,
    pub(super) tap: Tap,
    pub(super) live: Live,
    pub(super) tracks: Arc<LocalTracks>,
}

/// Returns once the first source plays.
pub(super) fn start(wiring: Wiring, source: FirstSource, output: FirstOutput) -> Result<Remote> {
    let ((commands, waiting), (report, outcome)) = (unbounded(), bounded(1));
    let remote = Remote { shared: wiring.shared.clone(), commands };
    thread::Builder::new().name("basilar-play".into()).spawn(move || {
        let mut player = Player::new(wiring);
        _ = report.send(player.begin(source, output));
        player.run(&waiting);
    })?;
    outcome.recv().context("the player could not start")?.map(|()| remote)
}

struct Player {
    shared: Arc<Shared>,
    tap: TryLockCell<Tap>,
    live: Live,
    tracks: Arc<LocalTracks>,
    playback: Playback,
    input: Option<Input>,
    loader: Loader,
    /// The files that play, if their time stamps differ.
    stamped: Option<Files>,
}

impl Player {
    fn new(Wiring { shared, tap, live, tracks }: Wiring) -> Self {
        let monitor = live.take_monitor().expect("a new live path has its monitor");
        let tap = TryLockCell::new(tap);
        let deck = Deck::new(Clip::empty(IDLE_RATE_HZ, 2), tap.clone(), Vec::new());
        let engine = Engine::new(deck, monitor, shared.controls.clone());
        let playback = Playback::new(shared.clone(), engine, IDLE_RATE_HZ);
        Self {
            shared,
            tap,
            live,
            tracks,
            playback,
            input: None,
            loader: Loader::default(),
            stamped: None,
        }
    }

    fn begin(&mut self, source: FirstSource, output: FirstOutput) -> Result<()> {
        let remembered = lock(&self.shared.prefs).output.clone();
        match (output, &source) {
            (FirstOutput::Muted, _) => {}
            (FirstOutput::Named(choice), _) => self.playback.insist_on(choice)?,
            // Only Listen would sound, so a missing output is not worth a word.
            (_, FirstSource::Input(_)) => _ = self.playback.insist_on(remembered),
            (_, FirstSource::Clip(_)) => self.playback.choose(Some(remembered)),
        }
        match source {
            FirstSource::Clip(loaded) => self.play(*loaded),
            FirstSource::Input(choice) => self
                .show_input(choice)
                .map_err(|error| anyhow!("{error:#} (--list-inputs shows the inputs)"))?,
        }
        self.publish();
        Ok(())
    }

    fn run(&mut self, commands: &Receiver<Command>) {
        loop {
            match commands.recv_timeout(TICK) {
                Ok(command) => self.obey(command),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            match self.loader.poll() {
                Some(Ok(loaded)) => {
                    self.play(loaded);
                    self.playback.try_again();
                }
                Some(Err(error)) => self.shared.complain(format_args!("{error:#}")),
                None => {}
            }
            self.playback.tick();
            self.watch_input();
            self.publish();
        }
    }

    fn publish(&self) {
        let mut state = lock(&self.shared.state);
        state.loading = self.loader.progress();
        state.output = self.playback.output().map(|output| output.choice.clone());
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::Open(paths) => {
                self.loader.start(Job::Files(Files { paths, uses_timecode: false }))
            }
            Command::SetTimecode(uses_timecode) => {
                if let Some(files) = self.stamped.clone() {
                    self.loader.start(Job::Files(Files { uses_timecode, ..files }));
                }
            }
            Command::Demo => self.loader.start(Job::Demo),
            Command::Input(choice) => {
                let choice = choice.unwrap_or_else(|| lock(&self.shared.prefs).input.clone());
                match self.show_input(choice.clone()) {
                    Ok(()) => lock(&self.shared.prefs).input = choice,
                    Err(error) => self.shared.complain(format_args!("{error:#}")),
                }
            }
            Command::Output(choice) => {
                self.playback.choose(choice.clone());
                let opened = self.playback.output().map(|output| &output.choice);
                // No sound is not remembered: the next start would seem broken.
                if let Some(choice) = choice.filter(|choice| Some(choice) == opened) {
                    lock(&self.shared.prefs).output = choice;
                }
            }
            Command::ListDevices => {
                let lists = (Direction::Input.for_menu(), Direction::Output.for_menu());
                let mut state = lock(&self.shared.state);
                (state.inputs, state.outputs) = lists;
            }
            Command::SetPlaying(true) => self.find_lost_devices(),
            _ => {}
        }
    }

    fn find_lost_devices(&mut self) {
        self.playback.try_again();
        let source = lock(&self.shared.state).source.clone();
        if let (Source::Input(choice), None) = (source, &self.input)
            && let Err(error) = self.show_input(choice)
        {
            self.shared.controls.is_playing.store(false, Relaxed);
            self.shared.complain(format_args!("{error:#}"));
        }
    }

    /// No other input takes a lost one's place, because nobody has asked for that microphone.
    fn watch_input(&mut self) {
        if let Some(lost) = self.input.take_if(|input| input.health.is_lost(Instant::now())) {
            self.shared.controls.is_playing.store(false, Relaxed);
            let name = Direction::Input.name(&lost.choice);
            self.shared.complain(format_args!("{name} has stopped; Play tries it again"));
        }
        // Without permission, macOS gives zeros and no error.
        if cfg!(target_os = "macos")
            && let Some(input) = &mut self.input
            && input.health.take_silence()
        {
            let name = Direction::Input.name(&input.choice);
            self.shared.complain(format_args!(
                "{name} gives only silence; allow the microphone for your terminal in System \
                 Settings, under Privacy & Security"
            ));
        }
    }

    /// If it fails, what was playing goes on.
    fn show_input(&mut self, choice: DeviceChoice) -> Result<()> {
        if self.input.as_ref().is_some_and(|input| input.choice == choice) {
            self.loader.cancel();
            return Ok(());
        }
        let name = Direction::Input.name(&choice);
        let input = Input::open(&choice, self.tap.clone(), self.shared.controls.clone())
            .with_context(|| format!("cannot listen to {name}"))?;
        self.loader.cancel();
        let clip = Clip::empty(input.format.sample_rate_hz, input.format.channels);
        let name = format!("Showing {name}");
        self.play(Loaded::new(clip, Source::Input(choice), name));
        self.input.insert(input).connect();
        Ok(())
    }

    fn play(&mut self, Loaded { clip, source, name, speakers, stamped, warnings }: Loaded) {
        self.fade_out();
        self.input = None;
        self.tracks.clear();
        self.live.set_speakers(&speakers);
        let clip = Arc::new(clip);
        let song =
            |parts| -> Arc<dyn AudioFile> { Arc::new(ClipSong { clip: clip.clone(), parts }) };
        let mut songs =
            Vec::from_iter((clip.frames > 0).then(|| (TrackId::OWN, song(0..clip.parts.len()))));
        let mut part_taps = Vec::new();
        for (index, part) in clip.parts.iter().enumerate().filter(|_| clip.parts.len() > 1) {
            let (tap, live) = Live::new();
            let label = Label { name: Some(part.name.clone()), color: None };
            songs.push((self.tracks.add(label, live.audio()), song(index..index + 1)));
            part_taps.push(tap);
        }
        self.live.set_files(songs.into());
        let (rate_hz, channels) = (clip.sample_rate_hz, clip.channels);
        let duration_s = clip.seconds(clip.frames);
        self.playback.change_deck(Deck::new(clip, self.tap.clone(), part_taps), rate_hz);

        warnings.into_iter().for_each(|warning| self.shared.complain(warning));
        let heard = self.playback.output().map(|output| output.format.channels.max(2));
        if let Some(heard) = heard.filter(|&heard| heard < channels) {
            let text = format!("the output plays the first {heard} of these {channels} channels");
            self.shared.complain(text);
        }
        let mut state = lock(&self.shared.state);
        (state.source, state.name, state.duration_s) = (source, name, duration_s);
        state.uses_timecode = stamped.as_ref().map(|files| files.uses_timecode);
        state.source_number += 1;
        self.stamped = stamped;
    }

    fn fade_out(&mut self) {
        let deadline = Instant::now() + CLOSE_TIMEOUT;
        self.shared.controls.is_closing.store(true, Relaxed);
        while !self.shared.controls.is_closed.load(Relaxed) && Instant::now() < deadline {
            thread::sleep(TICK);
            self.playback.tick();
        }
    }
}
