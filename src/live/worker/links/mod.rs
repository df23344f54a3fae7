//! Lines linked tracks up with our own, packet by packet.
//!
//! Our own audio sets the time. A packet of it waits until every track that is flowing has sent
//! its part, for at most [`MAX_WAIT_S`]. With no linked track, nothing waits.

mod aligner;
mod arrival;
mod received;
mod stalls;
#[cfg(test)]
mod tests;
mod timeline;

use std::collections::VecDeque;

use aligner::{Aligner, Beside};

use super::pace::Clock;
use crate::audio::{Format, Inlet, Packet, PacketQueue};
use crate::link::{TrackId, Tracks};
use crate::live::Request;

/// A track that our own runs further ahead of than this cannot be shown.
const MAX_WAIT_S: f64 = 0.6;

struct Link {
    track: TrackId,
    inlet: Box<dyn Inlet>,
    /// The inlet's, as of this turn.
    fault: Option<String>,
    aligner: Aligner,
}

#[derive(Default)]
pub(crate) struct LinkedAudio {
    links: Vec<Link>,
    waiting: PacketQueue,
    /// For each waiting packet, on the worker's clock.
    deadlines_s: VecDeque<f64>,
    own: Packet,
}

type Take<'a> = &'a mut dyn FnMut(&Packet, &LinkedAudio);

impl LinkedAudio {
    pub(super) fn update(&mut self, request: &Request, tracks: Option<&dyn Tracks>) {
        self.links.retain(|link| request.track(link.track).is_some());
        let Some(tracks) = tracks else { return };
        for track in request.tracks.iter().map(|track| track.id).filter(|&id| id != TrackId::OWN) {
            if self.links.iter().all(|link| link.track != track) {
                let (inlet, aligner) = (tracks.watch(track), Aligner::default());
                self.links.push(Link { track, inlet, fault: None, aligner });
            }
        }
    }

    /// Hands over each packet of our own that need wait no longer.
    pub(super) fn line_up(&mut self, ring: &mut dyn Inlet, clock: Clock, take: Take) {
        if self.links.is_empty() && self.deadlines_s.is_empty() {
            return ring.drain(&mut |packet| take(packet, self));
        }
        for Link { inlet, fault, aligner, .. } in &mut self.links {
            inlet.drain(&mut |packet| aligner.receive(packet));
            *fault = inlet.fault();
        }
        let now_s = clock();
        ring.drain(&mut |packet| {
            while !self.waiting.has_room_for(&packet.header) {
                self.release(take);
            }
            self.waiting.push(packet);
            self.deadlines_s.push_back(now_s + MAX_WAIT_S);
        });
        while let Some((own, &deadline_s)) = self.waiting.front().zip(self.deadlines_s.front()) {
            let mut working = self.links.iter().filter(|link| link.fault.is_none());
            if now_s < deadline_s && working.any(|link| link.aligner.is_worth_waiting_for(own)) {
                break;
            }
            self.release(take);
        }
    }

    fn release(&mut self, take: Take) {
        self.deadlines_s.pop_front();
        if self.waiting.pop(&mut self.own) {
            self.links.iter_mut().for_each(|link| link.aligner.advance(&self.own.header));
            take(&self.own, self);
        }
    }

    /// What a track played with the packet that is being handed over. `None` until its first audio.
    pub(super) fn beside(&self, track: TrackId) -> Option<&Beside> {
        self.links.iter().find(|link| link.track == track)?.aligner.beside.as_ref()
    }

    /// Of our own.
    pub(super) fn waiting_packets(&self) -> usize {
        self.waiting.len()
    }

    pub(super) fn fault(&self, track: TrackId, own: Format, shown_s: f64) -> Option<String> {
        let link = self.links.iter().find(|link| link.track == track)?;
        link.fault.clone().or_else(|| link.aligner.fault(own, shown_s))
    }
}
