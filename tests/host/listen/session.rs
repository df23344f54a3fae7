//! An open editor, and a tape of all that goes into the plugin and comes out.

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::*;

pub const RATE_HZ: f64 = 48e3;
pub const BLOCK: usize = 480;
/// A whole number of periods of every tone.
pub const STRETCH: usize = 10 * BLOCK;
/// The middle of the axis, and an octave to each side.
pub const TONES_HZ: [f64; 3] = [400.0, 800.0, 1600.0];
pub const AMPLITUDE: f64 = 0.25;

/// The spectrogram's rows, and a place on the middle tone.
const ROWS: Range<usize> = 42..274;
pub const MIDDLE: [usize; 2] = [300, 158];
pub const FREEZE: [usize; 2] = [484, 21];
const LISTEN: [usize; 2] = [452, 21];
/// In the status line, while Listen is switched on.
pub const HEAR_B: [usize; 2] = [552, 310];
pub const SIDE: [usize; 2] = [480, 310];
const MONO: [usize; 2] = [410, 310];
/// The reference file has this tone alone.
const REFERENCE_HZ: f64 = 1000.0;

pub const ACCENT: [u8; 3] = [255, 170, 92];

pub fn row_of(hz: f64) -> usize {
    Screenshot::height_of(hz, &ROWS).round() as usize
}

/// The right channel is the left one inverted and halved.
pub fn chord(frame: usize) -> f32 {
    let tone = |hz: &f64| AMPLITUDE * (TAU * hz * frame as f64 / RATE_HZ).sin();
    TONES_HZ.iter().map(tone).sum::<f64>() as f32
}

/// Against a tone of the chord.
pub fn tone_db(samples: &[f32], hz: f64) -> f64 {
    let part = |wave: fn(f64) -> f64| -> f64 {
        let phases = (0..).map(|frame| TAU * hz * f64::from(frame) / RATE_HZ);
        samples.iter().zip(phases).map(|(&sample, phase)| f64::from(sample) * wave(phase)).sum()
    };
    20.0 * (2.0 * part(f64::sin).hypot(part(f64::cos)) / samples.len() as f64 / AMPLITUDE).log10()
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// Whether the frame of Listen is drawn round the plots.
pub fn has_sign(picture: &Screenshot) -> bool {
    (100..200).all(|y| picture.rgb(0, y) == ACCENT)
}

pub struct Tape {
    /// The left channel's sample at a frame.
    pub source: fn(usize) -> f32,
    pub input: [Vec<f32>; 2],
    pub output: [Vec<f32>; 2],
}

impl Tape {
    pub fn len(&self) -> usize {
        self.input[0].len()
    }

    pub fn newest(&self) -> Range<usize> {
        self.len().saturating_sub(STRETCH)..self.len()
    }

    pub fn is_exact(&self, frames: Range<usize>) -> bool {
        self.input.iter().zip(&self.output).all(|(input, output)| {
            frames.clone().all(|frame| input[frame].to_bits() == output[frame].to_bits())
        })
    }

    pub fn record(&mut self, engine: &mut Engine) {
        let left: Vec<_> = (self.len()..self.len() + BLOCK).map(self.source).collect();
        let right = left.iter().map(|sample| -0.5 * sample).collect();
        let input = [left, right];
        for (channel, output) in engine.pass(&input).into_iter().enumerate() {
            self.input[channel].extend(&input[channel]);
            self.output[channel].extend(output);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Band,
    Box,
    Mono,
    Reference,
}

impl Way {
    pub const ALL: [Self; 4] = [Self::Band, Self::Box, Self::Mono, Self::Reference];
}

/// The usual view, with a reference file in `folder`.
fn view_with_reference(folder: &Path) -> Value {
    let (path, sample_format) = (folder.join("reference.wav"), hound::SampleFormat::Float);
    let spec =
        hound::WavSpec { channels: 1, sample_rate: 8000, bits_per_sample: 32, sample_format };
    let mut file = hound::WavWriter::create(&path, spec).unwrap();
    let sample = |frame: u32| (TAU * REFERENCE_HZ * f64::from(frame) / 8000.0).sin() as f32;
    (0..240_000).for_each(|frame| file.write_sample(sample(frame)).unwrap());
    file.finalize().unwrap();
    let (mut view, curve) = (view(), "4Q4Q");
    view["reference_files"] = json!([{"id": 0, "name": "reference.wav", "path": path,
        "stereo": curve, "mid": curve, "side": curve, "left": curve, "right": curve}]);
    view["target"] = json!({"file": 0});
    view
}

pub struct Session {
    pub plugin: Plugin,
    window: Option<Window>,
    player: Option<Player>,
    tape: Arc<Mutex<Tape>>,
    view: Value,
    is_listen_on: bool,
}

impl Session {
    /// Runs `test` [`alone`], once the chord has filled the spectrogram.
    pub fn run(test: impl FnOnce(&mut Self)) {
        alone(|format| {
            let folder = tempfile::tempdir().unwrap();
            let view = view_with_reference(folder.path());
            let mut plugin = Plugin::with_view(format, &view);
            let engine = plugin.activate(RATE_HZ, Track::STEREO);
            let tape = Tape { source: chord, input: [vec![], vec![]], output: [vec![], vec![]] };
            let tape = Arc::new(Mutex::new(tape));
            let mut session =
                Self { plugin, window: None, player: None, tape, view, is_listen_on: false };
            session.start(engine);
            session.open();
            test(&mut session);
            session.close();
            let engine = session.stop();
            session.plugin.deactivate(engine);
        });
    }

    /// That which it started with.
    pub fn view(&self) -> Value {
        self.view.clone()
    }

    pub fn window(&self) -> &Window {
        self.window.as_ref().unwrap()
    }

    pub fn tape(&self) -> MutexGuard<'_, Tape> {
        self.tape.lock().unwrap()
    }

    pub fn open(&mut self) {
        self.window = Some(Window::open(&mut self.plugin, 0));
        self.is_listen_on = false;
        self.see("the chord", |picture| picture.line(row_of(1100.0)..row_of(560.0), 140).is_some());
    }

    pub fn close(&mut self) {
        self.window.take().into_iter().for_each(|window| window.close(&mut self.plugin));
    }

    pub fn start(&mut self, engine: Engine) {
        let tape = self.tape.clone();
        self.player = Some(engine.start_with(move |engine| {
            thread::sleep(Duration::from_millis(10));
            tape.lock().unwrap().record(engine);
            BLOCK as f64 / RATE_HZ
        }));
    }

    pub fn stop(&mut self) -> Engine {
        self.player.take().unwrap().stop()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, mut is_so: impl FnMut(&Self) -> bool) {
        wait_for(what, || {
            self.window.iter().for_each(|window| window.serve(&mut self.plugin));
            self.player.iter().for_each(|player| _ = player.played_s());
            is_so(self).then_some(())
        });
    }

    #[track_caller]
    pub fn see(&mut self, what: &str, look: impl Fn(&Screenshot) -> bool) {
        self.until(what, |session| look(&session.window().picture()));
    }

    /// Waits until the newest stretch of the left output is as `listen` wants it.
    #[track_caller]
    pub fn hear(&mut self, what: &str, listen: impl Fn(&[f32]) -> bool) {
        self.until(what, |session| {
            let newest = Some(session.tape()).map(|tape| tape.output[0][tape.newest()].to_vec());
            newest.is_some_and(|newest| listen(&newest))
        });
    }

    #[track_caller]
    pub fn hear_only(&mut self, wanted_hz: f64, others_db: f64) {
        self.hear(&format!("{wanted_hz} Hz alone"), |heard| {
            TONES_HZ.into_iter().all(|hz| match hz == wanted_hz {
                true => tone_db(heard, hz).abs() < 0.5,
                false => tone_db(heard, hz) < others_db,
            })
        });
    }

    /// Returns the frames that were played.
    pub fn play_on(&mut self, frames: usize) -> Range<usize> {
        let start = self.tape().len();
        self.until("more audio", |session| session.tape().len() >= start + frames);
        start..self.tape().len()
    }

    /// For when no messages may be taken.
    pub fn sleep_until_exact(&self) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !Some(self.tape()).is_some_and(|tape| tape.is_exact(tape.newest())) {
            assert!(Instant::now() < deadline, "it never ended");
            thread::sleep(Duration::from_millis(50));
        }
    }

    /// Waits for the end, and sees that it is one: the sign goes, and any bits pass.
    #[track_caller]
    pub fn expect_end(&mut self) {
        self.until("the input", |it| Some(it.tape()).is_some_and(|it| it.is_exact(it.newest())));
        let start = self.tape().newest().start;
        if self.window.is_some() {
            self.see("the sign to go", |picture| !has_sign(picture));
            self.window().point_at([320, 150]);
        }
        let end = self.play_on(3 * STRETCH).end;
        assert!(self.tape().is_exact(start..end), "it came back");
    }

    pub fn click(&self, place: [usize; 2]) {
        self.drag(place, place);
    }

    pub fn drag(&self, from: [usize; 2], to: [usize; 2]) {
        for (place, is_down) in [(from, true), (to, false)] {
            self.window().point_at(place);
            self.window().use_button(is_down);
        }
    }

    pub fn set_frozen(&mut self, is_frozen: bool) {
        let is_lit = |picture: &Screenshot| picture.rgb(FREEZE[0] - 3, FREEZE[1]) == ACCENT;
        if is_lit(&self.window().picture()) != is_frozen {
            self.click(FREEZE);
            self.see("the Freeze button", |picture| is_lit(picture) == is_frozen);
        }
    }

    /// Switches Listen on, and leaves the button down there.
    pub fn hold(&mut self, button: [usize; 2]) {
        if !std::mem::replace(&mut self.is_listen_on, true) {
            self.see("the last gesture to go", |picture| {
                picture.rgb(LISTEN[0] - 5, LISTEN[1] + 3) != ACCENT
            });
            self.click(LISTEN);
        }
        self.see("the buttons to hold", |picture| {
            (-15..15).any(|x| picture.brightness(MONO[0].saturating_add_signed(x), MONO[1]) > 180)
        });
        self.window().point_at(button);
        self.window().use_button(true);
    }

    pub fn press_on_band(&self) {
        let window = self.window();
        window.point_at(MIDDLE);
        window.use_key(Key::Control, true);
        window.use_button(true);
        window.use_key(Key::Control, false);
    }

    /// Leaves the button down, or a box round the middle tone, and waits for the sign.
    pub fn begin(&mut self, way: Way) {
        self.window().use_button(false);
        self.set_frozen(way == Way::Box);
        match way {
            Way::Band => self.press_on_band(),
            Way::Box => self.drag([150, row_of(1000.0)], [450, row_of(640.0)]),
            Way::Mono => self.hold(MONO),
            Way::Reference => self.hold(HEAR_B),
        }
        self.see(&format!("the sign of {way:?}"), has_sign);
    }

    /// As [`Self::begin`], and waits for the sound.
    pub fn listen(&mut self, way: Way) {
        self.begin(way);
        match way {
            Way::Band => self.hear_only(800.0, -40.0),
            Way::Box => self.hear_only(800.0, -60.0),
            // Half of the left channel less a half of it.
            Way::Mono => self.hear("mono", |heard| (tone_db(heard, 800.0) + 12.04).abs() < 0.01),
            Way::Reference => self.hear("the reference alone", |heard| {
                tone_db(heard, REFERENCE_HZ) > -30.0 && tone_db(heard, 800.0) < -60.0
            }),
        }
    }
}
