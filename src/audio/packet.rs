//! Audio as it leaves the audio thread: packets of one size, stamped with when they were played.

pub(crate) const PACKET_FRAMES: usize = 128;
/// Enough for 9.1.6. The last is the sum of any further channels too.
pub(crate) const MAX_PLANES: usize = 16;
/// −90 dBFS, just above the dither of 16-bit audio.
const SILENCE: f32 = 3.2e-5;

pub(crate) type Plane = [f32; PACKET_FRAMES];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Format {
    pub(crate) sample_rate_hz: f64,
    pub(crate) channels: usize,
}

impl Format {
    pub(crate) fn planes(self) -> usize {
        self.channels.min(MAX_PLANES)
    }

    pub(crate) fn samples(self, seconds: f64) -> u64 {
        (seconds * self.sample_rate_hz).round() as u64
    }

    pub(crate) fn seconds(self, samples: u64) -> f64 {
        samples as f64 / self.sample_rate_hz
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Transport {
    pub(crate) is_playing: bool,
    /// On the host's timeline, if it has one.
    pub(crate) position_s: Option<f64>,
    /// `None` when the host gives no tempo.
    pub(crate) musical_time: Option<MusicalTime>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MusicalTime {
    /// In quarter notes.
    pub(crate) tempo_bpm: f64,
    /// Quarter notes since the start of any bar in this time signature.
    pub(crate) position_quarters: f64,
    /// 6 in 6/8.
    pub(crate) beats_per_bar: u32,
    /// 8 in 6/8.
    pub(crate) beat_unit: u32,
}

impl Transport {
    /// Playing, with no timeline and no tempo.
    #[cfg(any(test, feature = "bench", feature = "standalone"))]
    pub(crate) const RUNNING: Self =
        Self { is_playing: true, position_s: None, musical_time: None };

    pub(crate) fn after(mut self, seconds: f64) -> Self {
        if self.is_playing {
            self.position_s = self.position_s.map(|position_s| position_s + seconds);
            if let Some(musical_time) = &mut self.musical_time {
                musical_time.position_quarters += seconds * musical_time.tempo_bpm / 60.0;
            }
        }
        self
    }
}

/// The host's block in which a packet starts. While the transport is stopped, nothing else tells
/// which audio of two tracks belongs together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct BlockTimestamp {
    /// When the host gave us the block, on the system's clock, which all processes share.
    pub(crate) clock_us: u64,
    /// From the block's first frame to the packet's.
    pub(crate) offset_frames: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Header {
    pub(crate) format: Format,
    /// At the first frame.
    pub(crate) transport: Transport,
    pub(crate) timestamp: BlockTimestamp,
    /// Frames dropped just before this packet.
    pub(crate) lost_frames: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Packet {
    pub(crate) header: Header,
    pub(crate) buffer: [Plane; MAX_PLANES],
}

impl Packet {
    pub(crate) fn silent(format: Format) -> Self {
        let (transport, timestamp) = Default::default();
        let header = Header { format, transport, timestamp, lost_frames: 0 };
        Self { header, buffer: [[0.0; PACKET_FRAMES]; MAX_PLANES] }
    }

    pub(crate) fn planes(&self) -> &[Plane] {
        &self.buffer[..self.header.format.planes()]
    }

    pub(crate) fn is_silent(&self) -> bool {
        !self.planes().iter().flatten().any(|sample| sample.abs() > SILENCE)
    }
}

impl Default for Packet {
    fn default() -> Self {
        Self::silent(Format { sample_rate_hz: 48_000.0, channels: 0 })
    }
}
