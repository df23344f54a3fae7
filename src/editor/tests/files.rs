//! Audio files for the tests, and ways to hand them to the editor.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use baseview::{DropData, MouseEvent};
use realfft::RealFftPlanner;

use super::harness::EditorHarness;
use crate::editor::plot::CurveKind;
use crate::files::audio::AudioReader;
use crate::window::drops::Drops;

pub(super) fn write_wav(path: &Path, channels: &[&[f32]], sample_rate_hz: f64) -> PathBuf {
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: sample_rate_hz as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    for frame in 0..channels[0].len() {
        channels.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
    }
    writer.finalize().unwrap();
    path.to_owned()
}

/// The path, the channels and the sample rate of a file under `BASILAR_DATA`.
pub(super) fn shared(name: &str) -> (PathBuf, Vec<Vec<f32>>, f64) {
    let path = Path::new(&std::env::var("BASILAR_DATA").unwrap()).join(name);
    let mut reader = AudioReader::open(&path, None).unwrap();
    let channels = reader.read_planar().unwrap();
    (path, channels, reader.sample_rate_hz().into())
}

/// `samples` through an equaliser with this gain at each frequency.
pub(super) fn equalised(samples: &[f32], rate_hz: f64, gain_db: impl Fn(f64) -> f64) -> Vec<f32> {
    let (mut planner, length) = (RealFftPlanner::new(), samples.len().next_power_of_two());
    let mut padded = samples.to_vec();
    padded.resize(length, 0.0);
    let forward = planner.plan_fft_forward(length);
    let mut lines = forward.make_output_vec();
    forward.process(&mut padded, &mut lines).unwrap();
    for (line, value) in lines.iter_mut().enumerate() {
        let hz = line.max(1) as f64 * rate_hz / length as f64;
        *value *= (10_f64.powf(gain_db(hz) / 20.0) / length as f64) as f32;
    }
    planner.plan_fft_inverse(length).process(&mut lines, &mut padded).unwrap();
    padded.truncate(samples.len());
    padded
}

impl EditorHarness {
    /// As the window system does it.
    pub(super) fn drop_files(&mut self, paths: &[PathBuf]) {
        let (position, modifiers) = Default::default();
        let data = DropData::Files(paths.to_vec());
        let mut drops = Drops::default();
        assert!(drops.add(&MouseEvent::DragDropped { position, modifiers, data }));
        drops.hand_to(self.harness.input_mut());
        self.harness.step();
    }

    pub(super) fn wait_for_files(&mut self) {
        let start = Instant::now();
        self.settle();
        while self.text_with("Analysing").or(self.text_with("Reading the folder")).is_some() {
            assert!(start.elapsed() < Duration::from_secs(120));
            std::thread::sleep(Duration::from_millis(10));
            self.harness.run_steps(2);
        }
        self.settle();
    }

    pub(super) fn load(&mut self, path: &Path) {
        self.drop_files(&[path.to_owned()]);
        self.wait_for_files();
    }

    /// Plays the channels, and then silence until the windows have emptied.
    pub(super) fn play_song(&mut self, channels: &[Vec<f32>], rate_hz: f64) {
        let [left, right] = [&channels[0], &channels[channels.len() - 1]];
        let silence =
            vec![0.0; (f64::from(self.values().max_window_ms) * rate_hz / 500.0) as usize];
        self.rig.play(&[&silence, &silence]);
        self.rig.play(&[left, right]);
        self.play(&silence);
    }

    /// How far a curve strays from `expected_db` between two frequencies, at the worst.
    pub(super) fn worst_db(&self, kind: CurveKind, hz: [f64; 2], expected_db: f32) -> f32 {
        let trace =
            kind.trace(self.harness.state().scene.lead().curves.as_ref(), &self.view()).unwrap();
        let points = trace.frequencies_hz.iter().zip(trace.levels_db);
        let within = points.filter(|(point_hz, _)| (hz[0]..=hz[1]).contains(point_hz));
        within.map(|(_, db)| (db - expected_db).abs()).max_by(f32::total_cmp).unwrap()
    }
}
