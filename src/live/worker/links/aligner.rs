//! Finds the audio that one linked track played together with each packet of our own.
//!
//! Both tracks count their frames, and the offset between the counts stays for as long as it fits.
//! While the timeline moves, positions must agree, and a jump that parts them finds a new offset.
//! While it stands, or if the track is on another one, [`Arrival`] decides.

use super::arrival::Arrival;
use super::received::{Counted, FRAMES, Received, lost_frames};
use super::stalls::{Part, StallTracker};
use super::timeline::{self, MAX_LEAD_S, position};
use crate::audio::{Format, Header, Packet};

/// What a track played together with a packet of our own. It is silence if that is not known.
pub(crate) struct Beside {
    pub(crate) packet: Packet,
    /// It does not follow on from the packet before.
    pub(crate) is_cut: bool,
    /// Whether the packet is the track's audio. If not, that was lost, or there is none to be had.
    pub(crate) has_audio: bool,
    pub(crate) is_lost: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Match {
    /// With the offset.
    ByPosition(i64),
    ByArrival(i64),
    /// The track has not got as far.
    NotYet,
    /// It is at another place of the timeline, or only one of the two plays.
    Elsewhere,
}

/// One linked track's audio, and how its count of frames relates to ours.
#[derive(Default)]
pub(super) struct Aligner {
    pub(super) beside: Option<Beside>,
    received: Received,
    arrival: Arrival,
    /// The count after our own newest frame.
    own_end: i64,
    /// The track's count less our own.
    offset: Option<i64>,
    /// Audio before this count has been matched by position, so a loop must not find it again.
    matched_until: i64,
    /// The track's count after the last frame in `beside`, or `None` if that was not its audio.
    read_until: Option<i64>,
    /// For how many frames in a row the track has been elsewhere.
    elsewhere_frames: u64,
    stalls: StallTracker,
}

impl Aligner {
    pub(super) fn receive(&mut self, packet: &Packet) {
        self.received.push(packet);
    }

    fn is_usable(&self, own: Format) -> bool {
        self.received.format().is_some_and(|format| format.sample_rate_hz == own.sample_rate_hz)
    }

    fn has_own_timeline(&self, own: Format) -> bool {
        own.seconds(self.elsewhere_frames) > MAX_LEAD_S
    }

    /// Whether a track that is elsewhere may be about to make the jump that we have made.
    fn may_follow(&self, own: &Header) -> bool {
        position(own).is_some() && self.stalls.has_played && !self.has_own_timeline(own.format)
    }

    pub(super) fn is_worth_waiting_for(&self, own: &Header) -> bool {
        self.is_usable(own.format)
            && self.stalls.is_trusted()
            && match self.find(own) {
                Match::NotYet => true,
                Match::Elsewhere => self.may_follow(own),
                Match::ByPosition(_) | Match::ByArrival(_) => false,
            }
    }

    fn find(&self, own: &Header) -> Match {
        let own_first = self.own_end + lost_frames(own);
        let on_timeline =
            position(own).and_then(|wanted| self.find_position(own_first, own, wanted));
        match on_timeline {
            Some(Match::ByPosition(offset)) if !self.has_reached(own_first + offset) => {
                Match::NotYet
            }
            Some(found) => found,
            None => self.find_arrival(own_first, own),
        }
    }

    fn has_reached(&self, first: i64) -> bool {
        first + FRAMES <= self.received.end
    }

    /// `None` if the timeline cannot tell.
    fn find_position(&self, own_first: i64, own: &Header, wanted: f64) -> Option<Match> {
        self.received.packets.back()?.header.transport.position_s?;
        let kept = self.offset.filter(|offset| {
            let first = own_first + offset;
            first == self.matched_until + FRAMES && timeline::plays(&self.received, first, wanted)
        });
        let found = kept.or_else(|| {
            let mut passes = timeline::passes(&self.received, self.matched_until, wanted, own);
            // A short loop may pass here several times. The first is next, unless we have lost count.
            let is_in_step = self.stalls.has_played && self.stalls.missing_frames == 0;
            let pass = if is_in_step {
                passes.next()
            } else {
                passes.min_by(|a, b| a.apart_s.total_cmp(&b.apart_s))
            };
            Some(pass?.first - own_first)
        });
        let elsewhere = (!self.has_own_timeline(own.format)).then_some(Match::Elsewhere);
        found.map(Match::ByPosition).or(elsewhere)
    }

    fn find_arrival(&self, own_first: i64, own: &Header) -> Match {
        let guess = || self.arrival.guess(own_first, own, &self.received);
        match self.offset.or_else(guess).filter(|offset| self.has_reached(own_first + offset)) {
            None => Match::NotYet,
            Some(offset)
                if self.differs(own_first + offset, own) && !self.has_own_timeline(own.format) =>
            {
                Match::Elsewhere
            }
            Some(offset) => Match::ByArrival(offset),
        }
    }

    /// Whether, at this count, only one of the two moves along a timeline, or both do. In the
    /// second case their positions are known to differ.
    fn differs(&self, first: i64, own: &Header) -> bool {
        let has_timeline = |header: &Header| header.transport.position_s.is_some();
        let differs = |Counted { header: track, .. }: &Counted| {
            has_timeline(own)
                && has_timeline(track)
                && (own.transport.is_playing || track.transport.is_playing)
        };
        // A stop may lie within a packet.
        self.received.around(first).map(differs).min() == Some(true)
    }

    /// Moves on by a packet of our own, and puts the track's part of it in `beside`.
    pub(super) fn advance(&mut self, own: &Header) {
        // We have waited, so a track that is alive has sent something newer.
        let newest_us = self.received.packets.back().map(|newest| newest.header.timestamp.clock_us);
        let is_stale = self.may_follow(own) && newest_us < Some(own.timestamp.clock_us);
        let found = self.is_usable(own.format).then(|| self.find(own));
        let found =
            found.filter(|found| *found != Match::Elsewhere || !is_stale).unwrap_or(Match::NotYet);
        let own_first = self.own_end + lost_frames(own);
        self.own_end = own_first + FRAMES;
        let first = match found {
            Match::ByPosition(offset) | Match::ByArrival(offset) => Some(own_first + offset),
            Match::NotYet | Match::Elsewhere => None,
        };
        let is_read = self.read(first, found == Match::Elsewhere, own.format);

        let differs = match found {
            Match::ByArrival(offset) => self.differs(own_first + offset, own),
            found => found == Match::Elsewhere,
        };
        self.elsewhere_frames = if differs { self.elsewhere_frames + FRAMES as u64 } else { 0 };
        match found {
            Match::ByPosition(offset) => {
                (self.offset, self.matched_until) = (Some(offset), own_first + offset);
            }
            Match::ByArrival(offset) => self.offset = is_read.then_some(offset),
            Match::NotYet => self.offset = None,
            Match::Elsewhere => (),
        }
        let by_arrival = self.offset.filter(|_| matches!(found, Match::ByArrival(_)));
        let better = self.arrival.vote(own_first, own, &self.received, by_arrival);
        // A track that runs late must first play what we have played already.
        let is_free = |offset: &i64| differs || !self.differs(own_first + offset, own);
        self.offset = better.filter(is_free).or(self.offset);

        let part = match found {
            Match::NotYet => Part::Late,
            Match::Elsewhere => Part::Rest,
            _ if is_read => Part::Played,
            _ => Part::Lost,
        };
        self.stalls.note(part, self.own_end, self.received.end, own.format);
        if let Some(beside) = &mut self.beside {
            beside.is_lost = self.stalls.missed_at == Some(self.own_end);
            beside.packet.header.lost_frames = own.lost_frames;
        }
    }

    /// Returns whether there was audio.
    fn read(&mut self, first: Option<i64>, is_rest: bool, own: Format) -> bool {
        let known = self.beside.as_ref().map(|beside| beside.packet.header.format);
        let channels = self.received.format().filter(|_| self.is_usable(own)).or(known);
        let Some(Format { channels, .. }) = channels else { return false };
        let mut packet = Packet::silent(Format { channels, ..own });
        let is_read = first.is_some_and(|first| self.received.read(first, &mut packet));
        let was_silent = self.beside.as_ref().is_none_or(|beside| beside.packet.is_silent());
        // A fade after true silence would blunt the first attack after a start.
        let was_missing = self.beside.is_none() || (self.stalls.missing_frames > 0 && !is_rest);
        let first = first.filter(|_| is_read);
        let is_cut = first != self.read_until && (!was_silent || was_missing);
        self.read_until = first.map(|first| first + FRAMES);
        self.beside = Some(Beside { packet, is_cut, has_audio: is_read, is_lost: false });
        is_read
    }

    /// `shown_s` is how long a hole stays in the spectrogram.
    pub(super) fn fault(&self, own: Format, shown_s: f64) -> Option<String> {
        let khz = |format: Format| format.sample_rate_hz / 1000.0;
        let is_in_view = |at: i64| own.seconds((self.own_end - at) as u64) < shown_s;
        Some(match self.received.format() {
            Some(format) if !self.is_usable(own) => {
                format!(
                    "runs at {} kHz and this track at {} kHz, so it is left out",
                    khz(format),
                    khz(own)
                )
            }
            _ if own.seconds(self.stalls.missing_frames) > MAX_LEAD_S => {
                "sends no audio in time".to_owned()
            }
            _ if self.has_own_timeline(own) => {
                "follows another transport, so it is time-aligned by the clock".to_owned()
            }
            _ if self.stalls.missed_at.is_some_and(is_in_view) => {
                "has a gap in what is shown".to_owned()
            }
            _ => return None,
        })
    }
}
