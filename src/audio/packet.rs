//! Audio as it leaves the audio thread: packets of one size, stamped with when they were played.

pub(crate) const PACKET_FRAMES: usize = 128;
/// Enough for 9.1.6. The last is the sum of any further channels too.
pub(crate) const MAX_PLANES: usize = 16;
/// −90 dBFS, just above the dither of 16-bit audio.
pub(crate) const SILENCE: f32 = 3.2e-5;
/// Hosts round their positions.
pub(crate) const SLACK_FRAMES: f64 = 16.0;
/// And they step their tempo only from block to block.
const MUSICAL_SLACK_S: f64 = 0.002;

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

    /// Without the last of a larger track, which is a sum and belongs to no speaker.
    pub(crate) fn speaker_planes(self) -> usize {
        self.planes() - usize::from(self.channels > MAX_PLANES)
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
    /// While the host loops. A link does not carry it.
    pub(crate) cycle: Option<Cycle>,
}

/// The start and the end of the host's loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cycle {
    /// In whatever unit the host has.
    pub(crate) stated: [f64; 2],
    /// From beats, this holds only as far as the present tempo does.
    pub(crate) estimate_s: [f64; 2],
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
    /// The number of that bar, from 0, if it is known. A link does not carry it.
    pub(crate) bar: Option<i32>,
}

impl MusicalTime {
    pub(crate) fn quarters_per_bar(self) -> f64 {
        4.0 * f64::from(self.beats_per_bar) / f64::from(self.beat_unit)
    }

    fn is_at(self, other: Self) -> bool {
        let quarters = |time: Self| {
            Some(f64::from(time.bar?) * time.quarters_per_bar() + time.position_quarters)
        };
        let apart = quarters(self).zip(quarters(other)).map(|(own, other)| (own - other).abs());
        apart.is_some_and(|quarters| quarters * 60.0 / self.tempo_bpm < MUSICAL_SLACK_S)
    }
}

impl Transport {
    /// Playing, with no timeline and no tempo.
    #[cfg(any(test, feature = "bench", feature = "standalone"))]
    pub(crate) const RUNNING: Self =
        Self { is_playing: true, position_s: None, musical_time: None, cycle: None };

    /// Where the timeline is, if it moves.
    pub(crate) fn playing_s(&self) -> Option<f64> {
        self.position_s.filter(|_| self.is_playing)
    }

    /// Whether no start, stop or jump lies between the two. Some hosts work out their seconds from
    /// the tempo, so the bars can vouch for that too.
    pub(crate) fn is_at(&self, other: &Self, format: Format) -> bool {
        match (self.playing_s(), other.playing_s()) {
            (Some(own_s), Some(other_s)) => {
                (own_s - other_s).abs() * format.sample_rate_hz <= SLACK_FRAMES
                    || self
                        .musical_time
                        .zip(other.musical_time)
                        .is_some_and(|(own, other)| own.is_at(other))
            }
            (own_s, other_s) => own_s == other_s,
        }
    }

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

/// A start, stop or jump of the transport within a packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Jump {
    pub(crate) frame: usize,
    /// Where it plays from there on, if it does.
    pub(crate) playing_s: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Header {
    pub(crate) format: Format,
    /// At the first frame.
    pub(crate) transport: Transport,
    /// A link does not carry it.
    pub(crate) jump: Option<Jump>,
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
        let header = Header { format, transport, jump: None, timestamp, lost_frames: 0 };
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

/// Of finite samples. Their magnitudes are in the order of their bits, which vectorises.
pub(crate) fn peak(samples: &[f32]) -> f32 {
    f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits()).fold(0, u32::max))
}
