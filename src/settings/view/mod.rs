//! What the editor shows and how. A project stores it under these keys, which never change.

mod compare;
mod options;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

pub(crate) use options::{ColorBy, CompareView, MeasuredRange, Panes, Smoothing, Target};

use super::reference::readable_items;
use super::{ColorMap, FrequencyRange, LevelRange, ReferenceCurve, ReferenceFile, TrackSettings};
use crate::analysis::Calibration;
use crate::analysis::decibels::fast_db;

/// Loading takes each field that it can read, defaults the others, and brings all into range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", default)]
pub(crate) struct ViewSettings {
    /// The window's size in points.
    #[serde(rename = "width")]
    pub(crate) width: f32,
    #[serde(rename = "height")]
    pub(crate) height: f32,
    #[serde(rename = "panes")]
    pub(crate) panes: Panes,
    /// The spectrum's part of the width when both panes show.
    #[serde(rename = "spectrum_share")]
    pub(crate) spectrum_share: f32,
    #[serde(rename = "low_hz")]
    pub(crate) low_hz: f64,
    #[serde(rename = "high_hz")]
    pub(crate) high_hz: f64,
    #[serde(rename = "history_s")]
    pub(crate) history_s: f64,
    #[serde(rename = "floor_db")]
    pub(crate) floor_db: f32,
    #[serde(rename = "ceiling_db")]
    pub(crate) ceiling_db: f32,
    /// Once there is sound, the editor shows a range of its own choosing in place of those two.
    /// A project that lacks the field was saved without this, so there it is off.
    #[serde(rename = "auto_range", default)]
    pub(crate) auto_range: bool,
    /// Magma in a project that lacks the field.
    #[serde(rename = "color_map", default)]
    pub(crate) color_map: ColorMap,
    #[serde(rename = "levels", with = "options::StoredCalibration")]
    pub(crate) calibration: Calibration,
    #[serde(rename = "tilt_db_per_octave")]
    pub(crate) tilt_db_per_octave: f64,
    #[serde(rename = "note_axis")]
    pub(crate) note_axis: bool,
    #[serde(rename = "a4_hz")]
    pub(crate) a4_hz: f64,
    #[serde(rename = "release_db_per_s")]
    pub(crate) release_db_per_s: f64,
    #[serde(rename = "show_live")]
    pub(crate) show_live: bool,
    #[serde(rename = "show_average")]
    pub(crate) show_average: bool,
    #[serde(rename = "show_peak_hold")]
    pub(crate) show_peak_hold: bool,
    #[serde(rename = "show_reference")]
    pub(crate) show_reference: bool,
    #[serde(rename = "show_peak_labels")]
    pub(crate) show_peak_labels: bool,
    #[serde(rename = "show_harmonics")]
    pub(crate) show_harmonics: bool,
    #[serde(rename = "show_beats")]
    pub(crate) show_beats: bool,
    #[serde(rename = "pause_on_silence")]
    pub(crate) pause_on_silence: bool,
    #[serde(rename = "pause_on_stop")]
    pub(crate) pause_on_stop: bool,
    /// On silence, but only while the transport is stopped. Off in a project that lacks the field.
    #[serde(rename = "pause_after_stop", default)]
    pub(crate) pause_after_stop: bool,
    /// The first capture.
    #[serde(rename = "reference")]
    pub(crate) reference: Option<ReferenceCurve>,
    #[serde(
        rename = "captures",
        deserialize_with = "readable_items",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub(crate) captures: Vec<ReferenceCurve>,
    /// The average of the Before pass. Its audio is never saved.
    #[serde(rename = "before", skip_serializing_if = "Option::is_none")]
    pub(crate) before: Option<ReferenceCurve>,
    #[serde(rename = "reference_files", deserialize_with = "readable_items")]
    pub(crate) reference_files: Vec<ReferenceFile>,
    #[serde(rename = "target")]
    pub(crate) target: Target,
    /// The references that make the range.
    #[serde(
        rename = "target_range",
        deserialize_with = "readable_items",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub(crate) target_range: Vec<Target>,
    /// Off in a project that lacks the field, like `auto_range`.
    #[serde(rename = "match_loudness", default)]
    pub(crate) match_loudness: bool,
    #[serde(rename = "show_difference")]
    pub(crate) show_difference: bool,
    /// For another track and for Before, where a gain is part of the answer.
    #[serde(rename = "match_pair_loudness")]
    pub(crate) match_pair_loudness: bool,
    #[serde(rename = "show_sum")]
    pub(crate) show_sum: bool,
    /// The top of a comparison's scale. It follows the data, and only a view that is on show has it.
    #[serde(skip)]
    pub(crate) comparison_ceiling_db: Option<f32>,
    #[serde(rename = "smoothing")]
    pub(crate) smoothing: Smoothing,
    #[serde(rename = "average_time", default = "MeasuredRange::as_first_released")]
    pub(crate) range: MeasuredRange,
    #[serde(rename = "color_by")]
    pub(crate) color_by: ColorBy,
    #[serde(rename = "show_left_right")]
    pub(crate) show_left_right: bool,
    #[serde(rename = "show_mid_side")]
    pub(crate) show_mid_side: bool,
    #[serde(rename = "show_mono_loss")]
    pub(crate) show_mono_loss: bool,
    #[serde(rename = "show_correlation")]
    pub(crate) show_correlation: bool,
    /// Off in a project that lacks the field, like `auto_range`.
    #[serde(rename = "show_loudness", default)]
    pub(crate) show_loudness: bool,
    /// Likewise.
    #[serde(rename = "show_song_strip", default)]
    pub(crate) show_song_strip: bool,
    #[serde(rename = "target_lufs")]
    pub(crate) target_lufs: f64,
    /// The memory for the recorded audio of all instances, if the user has set it here.
    #[serde(rename = "recording_gb", skip_serializing_if = "Option::is_none")]
    pub(crate) recording_gb: Option<f64>,
    /// The name of the layout that the user has chosen for the loudness.
    #[serde(rename = "speakers", skip_serializing_if = "Option::is_none")]
    pub(crate) speakers: Option<String>,
    /// Whether the analysis goes on while the window is closed.
    #[serde(rename = "keep_listening")]
    pub(crate) analyses_while_closed: bool,
    #[serde(rename = "tracks")]
    pub(crate) tracks: TrackSettings,
}

impl Default for ViewSettings {
    fn default() -> Self {
        Self {
            width: 1080.0,
            height: 660.0,
            panes: Panes::Both,
            spectrum_share: 0.24,
            low_hz: 20.0,
            high_hz: 20_000.0,
            history_s: 8.0,
            floor_db: -78.0,
            ceiling_db: 0.0,
            auto_range: true,
            color_map: ColorMap::Contrast,
            calibration: Calibration::Tone,
            tilt_db_per_octave: 0.0,
            note_axis: false,
            a4_hz: 440.0,
            release_db_per_s: 60.0,
            show_live: true,
            show_average: true,
            show_peak_hold: false,
            show_reference: true,
            show_peak_labels: true,
            show_harmonics: false,
            show_beats: true,
            pause_on_silence: false,
            pause_on_stop: false,
            pause_after_stop: true,
            reference: None,
            captures: Vec::new(),
            before: None,
            reference_files: Vec::new(),
            target: Target::Captured,
            target_range: Vec::new(),
            match_loudness: true,
            show_difference: false,
            match_pair_loudness: false,
            show_sum: false,
            comparison_ceiling_db: None,
            smoothing: Smoothing::Auto,
            range: MeasuredRange::Song,
            color_by: ColorBy::Level,
            show_left_right: false,
            show_mid_side: false,
            show_mono_loss: false,
            show_correlation: false,
            show_loudness: true,
            show_song_strip: true,
            target_lufs: -14.0,
            recording_gb: None,
            speakers: None,
            analyses_while_closed: false,
            tracks: TrackSettings::default(),
        }
    }
}

impl ViewSettings {
    pub(crate) fn frequency_range(&self) -> FrequencyRange {
        FrequencyRange { low_hz: self.low_hz, high_hz: self.high_hz }
    }

    pub(crate) fn level_range(&self) -> LevelRange {
        LevelRange { floor_db: self.floor_db, ceiling_db: self.ceiling_db }
    }

    /// What calibration and tilt add to a bin's tone-calibrated level.
    pub(crate) fn gain_db(&self, frequency_hz: f64, noise_bandwidth_hz: f64) -> f32 {
        let tilt = self.tilt_db_per_octave;
        fast_db(self.calibration.power_gain(tilt, frequency_hz, noise_bandwidth_hz) as f32)
    }

    /// For curves that would mostly follow single partials, such as correlation.
    pub(crate) fn broad_smoothing(&self) -> Smoothing {
        if self.smoothing == Smoothing::Auto { Smoothing::SixthOctave } else { self.smoothing }
    }

    /// For all curves of level alike. Note by note, several tracks or a range would be a thicket.
    pub(crate) fn level_smoothing(&self) -> Smoothing {
        let shows_range = self.show_reference && self.target == Target::Range;
        if self.shows_tracks() || shows_range { self.broad_smoothing() } else { self.smoothing }
    }

    /// Whether the job is tonal balance, where the average and the reference matter most.
    pub(crate) fn is_for_balance(&self) -> bool {
        let is_smoothed = !matches!(self.smoothing, Smoothing::Auto | Smoothing::Off);
        self.show_average && (is_smoothed || (self.show_reference && self.has_reference()))
    }

    /// Whether the live curve's notes get labels.
    pub(crate) fn names_notes(&self) -> bool {
        let leads = self.show_live && !self.shows_tracks() && !self.is_for_balance();
        self.show_peak_labels && leads && self.panes != Panes::Spectrogram
    }

    pub(crate) fn has_stereo_curve(&self) -> bool {
        self.show_left_right || self.show_mid_side || self.show_mono_loss || self.show_correlation
    }

    /// Whether anything on show needs pan or correlation.
    pub(crate) fn needs_positions(&self) -> bool {
        (self.color_by == ColorBy::Pan && self.panes != Panes::Spectrum)
            || (self.has_stereo_curve() && self.panes != Panes::Spectrogram && !self.shows_tracks())
    }

    pub(crate) fn shows_tracks(&self) -> bool {
        self.color_by == ColorBy::Tracks && !self.tracks.linked().is_empty()
    }

    pub(crate) fn shows_masking(&self) -> bool {
        self.shows_tracks() && self.tracks.masked().is_some()
    }

    /// Brings every value into its range.
    pub(crate) fn sanitise(&mut self) {
        use super::limits::*;
        let (lowest_hz, highest_hz) = FREQUENCY_HZ.into_inner();
        let min_ratio = MIN_OCTAVES.exp2();
        confine(&mut self.width, WIDTH);
        confine(&mut self.height, HEIGHT);
        confine(&mut self.spectrum_share, SPECTRUM_SHARE);
        confine(&mut self.low_hz, lowest_hz..=highest_hz / min_ratio);
        confine(&mut self.high_hz, self.low_hz * min_ratio..=highest_hz);
        confine(&mut self.history_s, HISTORY_S);
        confine(&mut self.floor_db, FLOOR_DB);
        confine(&mut self.ceiling_db, self.floor_db + MIN_RANGE_DB..=*CEILING_DB.end());
        confine(&mut self.tilt_db_per_octave, TILT_DB_PER_OCTAVE);
        confine(&mut self.a4_hz, A4_HZ);
        confine(&mut self.release_db_per_s, RELEASE_DB_PER_S);
        confine(&mut self.target_lufs, TARGET_LUFS);
        self.recording_gb.iter_mut().for_each(|gb| confine(gb, RECORDING_GB));
        self.tracks.sanitise();
        self.sanitise_references();
    }
}

// `remote = "Self"` turns the derived code into inherent functions, which these wrap.
impl Serialize for ViewSettings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for ViewSettings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut fields = serde_json::Map::deserialize(deserializer)?;
        fields.retain(|name, value| {
            Self::deserialize(Value::from_iter([(name.clone(), value.clone())])).is_ok()
        });
        let mut settings = Self::deserialize(Value::Object(fields)).unwrap_or_default();
        settings.sanitise();
        Ok(settings)
    }
}
