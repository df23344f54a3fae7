//! Constant-Q, ERB and hybrid spectrum analysis, with a limit on the longest window.
//!
//! A constant-Q transform gives every octave the same number of bins, so its windows grow towards
//! the bass: at 48 bins per octave, 55 Hz takes over a second. The *max window* (N_max in the
//! papers) stops that growth. A shorter one keeps transients sharp, and merges close bass notes.
//!
//! | To get | use |
//! |---|---|
//! | a spectrogram, in calibrated levels | [`analysis::Analyzer`] |
//! | the frequencies and levels of tones | [`analysis::PeakFinder`] |
//! | complex coefficients | [`transform::Transform`] |
//! | samples back from coefficients | [`synthesis::FilterBank`] and [`synthesis::invert`] |
//! | an orthonormal basis with a band for each semitone | [`synthesis::NoteBasis`] |
//!
//! The first three stream: plan once, then push blocks of any size. With `default-features = false`
//! the crate is this library alone, without the plugin or the command line.
//!
//! # A spectrogram
//!
//! Column i lies at i hops, and has a power for each bin. A full-scale sine reads 0 dB.
//!
//! ```
//! use basilar::analysis::{AnalysisSettings, Analyzer, power_to_db};
//! use basilar::transform::Span;
//! use std::f32::consts::TAU;
//!
//! let a4: Vec<f32> = (0..8000).map(|n| 0.5 * (TAU * 440.0 * n as f32 / 8000.0).sin()).collect();
//!
//! let mut settings = AnalysisSettings::default();
//! settings.transform.max_window = Some(Span::Seconds(0.1));
//! let mut analyzer = Analyzer::new(&settings, 8000.0)?;
//! let bin = analyzer.bins().partition_point(|bin| bin.frequency_hz < 439.0);
//!
//! let mut levels_db = Vec::new();
//! for block in a4.chunks(512) {
//!     analyzer.push(block, |_index, powers| levels_db.push(power_to_db(powers[bin])));
//! }
//! assert!((levels_db[100] + 6.02).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Several channels
//!
//! [`Analyzer::with_channels`](analysis::Analyzer::with_channels) takes interleaved samples, and
//! gives the mean of the channels' powers. For the coefficients of each channel, clone one
//! [`Transform`](transform::Transform): clones share their kernels.
//!
//! ```
//! use basilar::analysis::{AnalysisSettings, Analyzer};
//! use basilar::transform::{Settings, Transform};
//! use std::f32::consts::TAU;
//!
//! let left: Vec<f32> = (0..8000).map(|n| (TAU * 440.0 * n as f32 / 8000.0).sin()).collect();
//! let right: Vec<f32> = left.iter().map(|sample| -sample).collect();
//!
//! // Their sum is silence, but their mean power is that of a full-scale sine.
//! let frames: Vec<f32> = left.iter().zip(&right).flat_map(|(&l, &r)| [l, r]).collect();
//! let mut analyzer = Analyzer::with_channels(&AnalysisSettings::default(), 8000.0, 2)?;
//! let bin = analyzer.bins().partition_point(|bin| bin.frequency_hz < 439.0);
//! let mut power = 0.0;
//! analyzer.push(&frames, |_, powers| power = powers[bin]);
//! assert!((power - 1.0).abs() < 0.01);
//!
//! // The phase between them is half a turn.
//! let planned = Transform::new(&Settings::default(), 8000.0, 100)?;
//! let [l, r] = [&left, &right].map(|samples| {
//!     let mut newest = None;
//!     planned.clone().push(samples, |_, coefficients| newest = Some(coefficients[bin]));
//!     newest.unwrap()
//! });
//! assert!(((r * l.conj()).arg().abs() - TAU / 2.0).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Peaks and notes
//!
//! ```
//! use basilar::analysis::{AnalysisSettings, Note, PeakFinder};
//! use std::f32::consts::TAU;
//!
//! let tone: Vec<f32> = (0..8000).map(|n| (TAU * 445.0 * n as f32 / 8000.0).sin()).collect();
//! let mut newest = Vec::new();
//! let mut finder = PeakFinder::new(&AnalysisSettings::default(), 8000.0)?;
//! finder.push(&tone, |_, peaks| newest = peaks.to_vec());
//!
//! let loudest = newest.iter().max_by(|a, b| a.level_db.total_cmp(&b.level_db)).unwrap();
//! let (note, cents) = Note::nearest(loudest.frequency_hz, 440.0);
//! assert_eq!(format!("{note} {cents:+.0}"), "A4 +20");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # From samples back to samples
//!
//! A layout leaves gaps, at least below its lowest bin and above its highest.
//! [`completed`](synthesis::FilterBank::completed) fills them, and
//! [`working_hop`](synthesis::FilterBank::working_hop) gives a hop that loses nothing. Edit the
//! coefficients in between to filter the sound.
//!
//! ```
//! use basilar::synthesis::{FilterBank, invert};
//! use basilar::transform::{Complex32, Settings};
//! use std::f32::consts::{PI, TAU};
//!
//! let fade = |n: usize| (PI * n as f32 / 8000.0).sin().powi(2);
//! let tone = |hz: f32, n: usize| fade(n) * (TAU * hz * n as f32 / 8000.0).sin();
//! let both: Vec<f32> = (0..8000).map(|n| tone(220.0, n) + tone(1760.0, n)).collect();
//!
//! let bank = FilterBank::new(&Settings::default(), 8000.0)?.completed()?;
//! let mut coefficients = bank.analyze(&both, bank.working_hop()?)?;
//! let rebuilt = invert(&bank, &coefficients, |_progress| {})?.samples;
//! assert!((0..8000).all(|n| (rebuilt[n] - both[n]).abs() < 1e-3));
//!
//! let first_high = bank.bins.partition_point(|bin| bin.frequency_hz < 1000.0);
//! for frame in coefficients.values.chunks_mut(bank.bins.len()) {
//!     frame[first_high..].fill(Complex32::ZERO);
//! }
//! let low = invert(&bank, &coefficients, |_| {})?.samples;
//! assert!((0..8000).all(|n| (low[n] - tone(220.0, n)).abs() < 1e-3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module that needs it says why.
#![deny(unsafe_code)]

pub mod analysis;
#[cfg(feature = "plugin")]
mod audio;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod draw;
#[cfg(feature = "plugin")]
mod editor;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "plugin")]
mod link;
#[cfg(feature = "plugin")]
mod listen;
#[cfg(feature = "plugin")]
mod live;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(feature = "plugin")]
mod recording;
#[cfg(feature = "plugin")]
mod scene;
#[cfg(feature = "cli")]
mod settings;
#[cfg(feature = "standalone")]
#[doc(hidden)]
pub mod standalone;
pub mod synthesis;
#[cfg(feature = "cli")]
mod threads;
pub mod transform;
#[cfg(feature = "plugin")]
mod window;

#[cfg(test)]
mod testing;
