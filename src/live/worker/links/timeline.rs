//! Where in a track's audio a position of the host's timeline lies. Positions count frames.

use super::received::{Counted, FRAMES, Received};
use crate::audio::{Header, SLACK_FRAMES};

/// Around a start, stop or jump, tracks differ for as long as one runs ahead of the other. Those
/// that differ for longer are on different timelines.
pub(super) const MAX_LEAD_S: f64 = 1.0;

/// One time that a track plays a position.
pub(super) struct Pass {
    /// The track's count there.
    pub(super) first: i64,
    /// From when we played it.
    pub(super) apart_s: f64,
}

/// Where a packet starts, if the timeline is moving.
pub(super) fn position(header: &Header) -> Option<f64> {
    Some(header.transport.playing_s()? * header.format.sample_rate_hz)
}

fn frames_to(wanted: f64, packet: &Counted) -> Option<f64> {
    Some((wanted - position(&packet.header)?).round())
}

/// Whether the track plays `wanted` at the count `first`, or will if it makes no jump.
pub(super) fn plays(track: &Received, first: i64, wanted: f64) -> bool {
    let agrees = |packet: &Counted| {
        let frames = (first - packet.first) as f64;
        frames_to(wanted, packet).is_some_and(|to| (to - frames).abs() <= SLACK_FRAMES)
    };
    // A jump may lie within a packet, so either of two can vouch for the frame.
    track.around(first).chain(track.packets.back().filter(|_| first >= track.end)).any(agrees)
}

/// From the count `from` on and in order, with last the one that the track is heading for.
pub(super) fn passes(
    track: &Received,
    from: i64,
    wanted: f64,
    own: &Header,
) -> impl Iterator<Item = Pass> {
    let packets = &track.packets;
    let recent = packets.range(packets.partition_point(|packet| packet.first + FRAMES <= from)..);
    let past = recent.filter_map(move |packet| {
        let frames = frames_to(wanted, packet).filter(|frames| frames.abs() < FRAMES as f64)?;
        let apart_us = packet.header.timestamp.clock_us.abs_diff(own.timestamp.clock_us);
        Some(Pass { first: packet.first + frames as i64, apart_s: apart_us as f64 / 1e6 })
    });
    let coming = packets.back().and_then(|newest| {
        let frames = frames_to(wanted, newest)?;
        let apart_s = frames / own.format.sample_rate_hz;
        (0.0..MAX_LEAD_S)
            .contains(&apart_s)
            .then(|| Pass { first: newest.first + frames as i64, apart_s })
    });
    past.chain(coming)
}
