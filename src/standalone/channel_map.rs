//! Which channel of the mix each channel of a file goes to.

use crate::analysis::speakers::{Origin, Speaker, Speakers};
use crate::files::audio::AudioReader;

pub(super) struct ChannelMap {
    /// Of the mix. Empty if the files do not say.
    pub(super) speakers: Vec<Speaker>,
    /// Of each file. `None` if channels go by their numbers.
    files: Option<Vec<Vec<Speaker>>>,
}

impl ChannelMap {
    /// Where all surround files state their speakers, channels of one speaker are added, in WAV's
    /// order. Otherwise channels of one number are, and the widest file's speakers hold.
    pub(super) fn of(readers: &[AudioReader]) -> Self {
        let Some(files) = readers.iter().map(distinct_speakers).collect::<Option<Vec<_>>>() else {
            let widest = readers.iter().rev().max_by_key(|reader| reader.channels());
            let speakers = widest.map(AudioReader::speakers).unwrap_or_default();
            return Self { speakers, files: None };
        };
        let mut speakers = files.concat();
        speakers.sort();
        speakers.dedup();
        Self { speakers, files: Some(files) }
    }

    /// The channels of one file in the mix's order, with empty ones for speakers that it lacks.
    pub(super) fn arrange(&self, file: usize, mut channels: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
        let Some(files) = self.files.as_ref().filter(|_| channels.len() > 1) else {
            return channels;
        };
        let take = |speaker: &Speaker| {
            let channel = files[file].iter().position(|own| own == speaker);
            channel.map(|channel| std::mem::take(&mut channels[channel])).unwrap_or_default()
        };
        self.speakers.iter().map(take).collect()
    }
}

/// `None` unless left and right are among them. Mono has none: it goes to left and right.
fn distinct_speakers(reader: &AudioReader) -> Option<Vec<Speaker>> {
    let (speakers, origin) = Speakers::stated_or_guessed(&reader.speakers(), reader.channels());
    let speakers = speakers.as_slice();
    let count = |speaker: &Speaker| speakers.iter().filter(|other| *other == speaker).count();
    let is_known = origin == Origin::Stated || speakers.len() == 2;
    let is_distinct =
        speakers.iter().chain(&[Speaker::Left, Speaker::Right]).all(|it| count(it) == 1);
    match speakers.len() {
        1 => Some(Vec::new()),
        _ => (is_known && is_distinct).then(|| speakers.to_vec()),
    }
}
