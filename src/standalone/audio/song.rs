//! A clip as the song of a track, so that all of it can be looked at and measured unplayed.

use std::ops::Range;
use std::sync::Arc;

use super::Clip;
use crate::audio::Format;
use crate::recording::AudioFile;
use crate::transform::usable;

/// The sum of some parts, as the deck plays it into a tap.
pub(crate) struct ClipSong {
    pub(crate) clip: Arc<Clip>,
    pub(crate) parts: Range<usize>,
}

impl AudioFile for ClipSong {
    fn format(&self) -> Format {
        Format { sample_rate_hz: self.clip.sample_rate_hz.into(), channels: self.clip.channels }
    }

    fn frames(&self) -> Range<u64> {
        0..self.clip.frames as u64
    }

    fn read(&self, channel: usize, position: u64, samples: &mut [f32]) {
        let Some((first, others)) = self.clip.parts[self.parts.clone()].split_first() else {
            return samples.fill(0.0);
        };
        first.read(channel, position as usize, samples);
        let mut block = Vec::new();
        for part in others {
            block.resize(samples.len(), 0.0);
            part.read(channel, position as usize, &mut block);
            samples.iter_mut().zip(&block).for_each(|(sum, sample)| *sum += sample);
        }
        samples.iter_mut().for_each(|sample| *sample = usable(*sample));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::standalone::audio::Part;

    #[test]
    fn a_song_is_the_sum_of_its_parts_in_their_places_with_faults_silenced() {
        let part = |start, channels: &[&[f32]]| Part {
            name: String::new(),
            start,
            channels: channels.iter().map(|it| it.to_vec()).collect(),
        };
        let parts =
            vec![part(0, &[&[1.0, 2.0, 3.0]]), part(2, &[&[0.0; 3], &[10.0, f32::NAN, 30.0]])];
        let clip = Arc::new(Clip::new(parts, 48_000));
        for (parts, expected) in
            [(0..2, [2.0, 13.0, 0.0, 30.0, 0.0]), (0..1, [2.0, 3.0, 0.0, 0.0, 0.0])]
        {
            let (song, mut right) = (ClipSong { clip: clip.clone(), parts }, [9.0; 5]);
            song.read(1, 1, &mut right);
            assert_eq!((song.frames(), right), (0..5, expected));
        }
    }
}
