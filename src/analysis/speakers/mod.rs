//! Which speaker each channel feeds, and so what it weighs in ITU-R BS.1770.

mod named;
mod speaker;
#[cfg(test)]
mod tests;

use std::fmt;

use Speaker::*;
pub(crate) use named::NamedLayout;
pub(crate) use speaker::Speaker;

/// Who has said what the speakers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    #[cfg(feature = "plugin")]
    User,
    /// The file or the host.
    Stated,
    /// Nobody: it goes by the number of channels.
    Guessed,
}

/// One for each channel. Formats differ in what they call the surround speakers; here the pair
/// beside the listener is always [`Speaker::LeftSurround`] and its twin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Speakers(Vec<Speaker>);

impl Speakers {
    pub(crate) fn new(stated: Vec<Speaker>) -> Self {
        let has = |pair: [Speaker; 2]| pair.iter().any(|speaker| stated.contains(speaker));
        let (has_sides, has_fronts) = (has([LeftSide, RightSide]), has([Left, Right]));
        let has_only_rears = !has_sides && !has([LeftSurround, RightSurround]);
        // 22.2 has its left and right at 60°, and the inner pair where they usually are.
        let is_22_2 = stated.contains(&Bottom) && stated.contains(&LeftCentre);
        let resolve = |&speaker: &Speaker| match speaker {
            LeftSide => LeftSurround,
            RightSide => RightSurround,
            LeftSurround if has_sides => LeftRear,
            RightSurround if has_sides => RightRear,
            LeftRear if has_only_rears => LeftSurround,
            RightRear if has_only_rears => RightSurround,
            LeftTotal | RightTotal if has_fronts => Unused,
            LeftTotal => Left,
            RightTotal => Right,
            Left if is_22_2 => LeftWide,
            Right if is_22_2 => RightWide,
            LeftCentre if is_22_2 => Left,
            RightCentre if is_22_2 => Right,
            other => other,
        };
        Self(stated.iter().map(resolve).collect())
    }

    /// `stated` if it tells the position of any of so many channels, and otherwise a guess. One
    /// channel is mono whatever its label: it may have been split off a mix, but is played alone.
    pub(crate) fn stated_or_guessed(stated: &[Speaker], channels: usize) -> (Self, Origin) {
        let has_position = stated.iter().any(|speaker| !matches!(speaker, Discrete | Unused));
        if has_position && stated.len() == channels && channels > 1 {
            return (Self::new(stated.to_vec()), Origin::Stated);
        }
        (Self::guessed(channels), Origin::Guessed)
    }

    pub(crate) fn guessed(channels: usize) -> Self {
        Self::of_layout(NamedLayout::guess(channels), channels).expect("a guess fits")
    }

    /// `None` unless the layout fits.
    pub(crate) fn of_layout(layout: NamedLayout, channels: usize) -> Option<Self> {
        let speakers = match layout {
            NamedLayout::Speakers { order, .. } => Speaker::list(order),
            NamedLayout::Ambix => Speaker::ambisonics(Speaker::W, channels),
            NamedLayout::Fuma => Speaker::ambisonics(Speaker::FumaW, channels),
            NamedLayout::Discrete => vec![Speaker::Discrete; channels],
        };
        layout.fits(channels).then(|| Self::new(speakers))
    }

    pub(crate) fn as_slice(&self) -> &[Speaker] {
        &self.0
    }

    /// After BS.1770, which has no rule for ambisonics. Its W is the pressure at the listener.
    pub(crate) fn weights(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|speaker| match speaker {
            Lfe | Directional | Unused => 0.0,
            // At ear level, from 60° to 120° off the centre.
            LeftSurround | RightSurround | LeftWide | RightWide => 1.41,
            FumaW => 2.0,
            _ => 1.0,
        })
    }

    pub(crate) fn is_ambisonic(&self) -> bool {
        self.0.contains(&W) || self.0.contains(&FumaW)
    }

    /// Whether there is nothing to say about them.
    pub(crate) fn is_mono_or_stereo(&self) -> bool {
        matches!(self.0[..], [Centre] | [Left, Right])
    }

    /// The channels of left and right. Without such speakers they are the first two, or the only one.
    pub(crate) fn left_and_right(&self) -> [usize; 2] {
        match [Left, Right].map(|wanted| self.0.iter().position(|&speaker| speaker == wanted)) {
            [Some(left), Some(right)] => [left, right],
            _ => [0, usize::from(self.0.len() > 1)],
        }
    }

    /// Such as "7.1.4": the speakers at ear level, the LFEs and those overhead.
    pub(crate) fn name(&self) -> String {
        let count = |is_one: fn(Speaker) -> bool| self.0.iter().filter(|it| is_one(**it)).count();
        let (level, lfes) = (count(Speaker::is_at_ear_level), count(|speaker| speaker == Lfe));
        let (overhead, bottom) = (count(Speaker::is_overhead), count(|speaker| speaker == Bottom));
        match self.0[..] {
            _ if self.is_ambisonic() => "ambisonics".to_owned(),
            [Centre] => "mono".to_owned(),
            [Left, Right] => "stereo".to_owned(),
            [Left, Right, LeftSurround, RightSurround] => "quad".to_owned(),
            _ if level + lfes + overhead == 0 => "discrete".to_owned(),
            _ if overhead == 0 || bottom > 0 => format!("{}.{lfes}", level + overhead + bottom),
            _ => format!("{level}.{lfes}.{overhead}"),
        }
    }
}

/// The name, with all that it takes to check the weights.
impl fmt::Display for Speakers {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name = self.name();
        if self.0.contains(&FumaW) {
            write!(out, "{name} (FuMa B-format, measured on W alone, plus 3 dB)")
        } else if self.is_ambisonic() {
            write!(out, "{name} (ambiX, measured on W alone)")
        } else if self.0.iter().all(|&speaker| speaker == Discrete) {
            write!(out, "{name} (all weigh the same)")
        } else {
            let names: Vec<_> = self.0.iter().map(|speaker| speaker.name()).collect();
            write!(out, "{name} ({})", names.join(" "))
        }
    }
}
