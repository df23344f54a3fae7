//! What FFmpeg prints about a file. `ffprobe` prints it more neatly, but is not always there.

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Stream {
    /// Among all of the file's streams.
    pub(super) index: usize,
    pub(super) codec: String,
    /// Of sound, as in "5.1(side)" or "6 channels".
    pub(super) layout: String,
    pub(super) is_default: bool,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Listing {
    /// Unless it is a guess from the bit rate.
    pub(super) duration_s: Option<f64>,
    /// The earliest timestamp of any stream.
    pub(super) start_s: f64,
    pub(super) sounds: Vec<Stream>,
    pub(super) videos: Vec<Stream>,
}

impl Listing {
    /// From the messages of `ffmpeg -i FILE`. `None` if it could not open the file.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut listing = Self::default();
        let (before, lines) = text.split_once("Input #0")?;
        for line in lines.lines() {
            if let Some(times) = line.strip_prefix("  Duration: ") {
                let mut fields = times.split(", ");
                listing.duration_s = fields.next().and_then(clock_seconds);
                let start_s = fields.find_map(|field| field.strip_prefix("start: ")?.parse().ok());
                listing.start_s = start_s.unwrap_or(0.0);
            } else if let Some((kind, stream)) = stream(line) {
                let is_cover = line.contains("(attached pic)");
                match kind {
                    "Audio" => listing.sounds.push(stream),
                    "Video" if !is_cover => listing.videos.push(stream),
                    _ => {}
                }
            }
        }
        // A stream is listed under each programme that has it.
        listing.sounds.sort_by_key(|stream| stream.index);
        listing.sounds.dedup();
        listing.duration_s = listing.duration_s.filter(|_| !before.contains("Estimating duration"));
        Some(listing)
    }
}

fn stream(line: &str) -> Option<(&str, Stream)> {
    let (label, rest) = line.trim_start().strip_prefix("Stream #0:")?.split_once(": ")?;
    let (kind, details) = rest.split_once(": ")?;
    let index = label.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()?;
    let codec = details.split([' ', ',']).next()?.to_owned();
    let layout = details.split_once(" Hz, ").and_then(|(_, rest)| rest.split(", ").next());
    let layout = layout.unwrap_or_default().trim_end_matches(" (default)").to_owned();
    Some((kind, Stream { index, codec, layout, is_default: details.contains("(default)") }))
}

fn clock_seconds(text: &str) -> Option<f64> {
    text.split(':').try_fold(0.0, |sum, field| Some(60.0 * sum + field.parse::<f64>().ok()?))
}

/// The time of the first frame in the output of `-f framecrc`.
pub(super) fn first_frame_s(text: &str) -> Option<f64> {
    let (ticks, seconds) =
        text.lines().find_map(|line| line.strip_prefix("#tb 0: "))?.split_once('/')?;
    let timestamp = text.lines().find(|line| line.starts_with("0,"))?.split(',').nth(2)?;
    let number = |text: &str| text.trim().parse::<f64>().ok();
    Some(number(timestamp)? * number(ticks)? / number(seconds)?).filter(|time| time.is_finite())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::files::audio::tests::{damaged, edits};
    use crate::testing::seeded_cases;

    const MESSAGES: &str = "\
Input #0, mpegts, from 'file:a.ts':
  Duration: 01:02:03.50, start: 1.400000, bitrate: 138 kb/s
  Program 1
  Stream #0:0[0x100]: Video: h264 (High), yuv420p, 64x48
  Stream #0:2[0x102](deu): Audio: ac3 (AC-3 / 0x332D4341), 48000 Hz, stereo (default)
  Program 2
  Stream #0:1[0x101]: Audio: mp2, 48000 Hz, mono
  Stream #0:2[0x102](deu): Audio: ac3 (AC-3 / 0x332D4341), 48000 Hz, stereo (default)
  Stream #0:3: Video: png, rgb24, 9x9 (attached pic)
#tb 0: 1/48000
0,      67200,      67200,     1536,     6144, 0x00000000
";

    #[test]
    fn each_stream_is_listed_once_in_the_order_of_the_file() {
        let stream = |index, codec: &str, layout: &str, is_default| Stream {
            index,
            codec: codec.into(),
            layout: layout.into(),
            is_default,
        };
        let expected = Listing {
            duration_s: Some(3723.5),
            start_s: 1.4,
            sounds: vec![stream(1, "mp2", "mono", false), stream(2, "ac3", "stereo", true)],
            videos: vec![stream(0, "h264", "", false)],
        };
        for text in [MESSAGES.to_owned(), MESSAGES.replace('\n', "\r\n")] {
            assert_eq!(Listing::parse(&text).as_ref(), Some(&expected));
            assert_eq!(first_frame_s(&text), Some(1.4));
        }
    }

    proptest! {
        #![proptest_config(seeded_cases(512))]

        #[test]
        fn damaged_messages_give_no_stream_that_is_not_there(edits in edits()) {
            let text = String::from_utf8_lossy(&damaged(MESSAGES.into(), edits)).into_owned();
            let sounds = Listing::parse(&text).map_or(0, |listing| listing.sounds.len());
            prop_assert!(sounds <= text.matches("Audio").count());
            prop_assert!(first_frame_s(&text).is_none_or(f64::is_finite));
        }
    }
}
