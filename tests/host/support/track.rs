//! The kinds of track in a host.

use vst3::Steinberg::Vst::SpeakerArr::*;

/// The speakers of the input and of the output, as VST3 names them. CLAP only counts them.
#[derive(Clone, Copy, Debug)]
pub struct Track(pub(super) [u64; 2]);

impl Track {
    pub const MONO: Self = Self::of(kMono);
    pub const STEREO: Self = Self::of(kStereo);
    pub const MONO_TO_STEREO: Self = Self([kMono, kStereo]);
    pub const SURROUND_5_1: Self = Self::of(k51);
    pub const SURROUND_7_1: Self = Self::of(k71Music);
    pub const SURROUND_7_1_4: Self = Self::of(k71_4);
    pub const OTHERS: [Self; 15] = [
        Self::of(k30Cine),
        Self::of(k40Music),
        Self::of(k50),
        Self::of(k70Music),
        Self::of(k71Cine),
        Self::of(k71_2),
        Self::of(k91_6),
        Self::of(k222),
        Self::of(kAmbi1stOrderACN),
        Self::of(kAmbi2cdOrderACN),
        Self::of(kAmbi3rdOrderACN),
        Self::of(kAmbi4thOrderACN),
        Self::of(kAmbi5thOrderACN),
        Self::of(kAmbi6thOrderACN),
        Self::of(kAmbi7thOrderACN),
    ];

    const fn of(speakers: u64) -> Self {
        Self([speakers; 2])
    }

    pub fn channels(self) -> [usize; 2] {
        self.0.map(|speakers| speakers.count_ones() as usize)
    }
}
