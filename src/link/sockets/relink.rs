//! Keeps the links of a project that is opened a second time in one host.
//!
//! Its tracks are copies there, and take new IDs. What tells this from a duplicated track is that
//! the viewer is new too: it has an older twin, or was loaded long after the original track. Such a
//! viewer moves each link to the copy that was loaded with it. Tracks that are duplicated together
//! with their viewer get the same treatment.

use super::peer::{Key, Peer};
use crate::link::{LinkList, TrackId};

/// Instances are loaded together if the host never paused for longer between them.
pub(super) const MAX_LOADING_PAUSE_US: u64 = 60_000_000;

#[derive(Default)]
pub(super) struct Relinker {
    links: Vec<Link>,
    /// Both outlast the twin, whose project may be closed first.
    had_twin: bool,
    had_twin_in_process: bool,
    /// With an ID made from its links, a twin may be another viewer of the same project.
    pub(super) may_share_copies: bool,
}

struct Link {
    loaded: TrackId,
    current: TrackId,
    /// The copy that it follows.
    copy: Option<Candidate>,
}

/// The least is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// An older twin links it too.
    is_shared: bool,
    /// Between its loading and the viewer's.
    apart_us: u64,
    key: Key,
}

impl Candidate {
    /// A choice stands against the tracks of a third opening. It gives way to a far nearer one,
    /// since it was then a duplicate that the user had made shortly before this opening.
    fn replaces(self, chosen: Self) -> bool {
        let is_far_nearer = chosen.apart_us > self.apart_us.saturating_mul(10).max(1_000_000);
        self < chosen && (chosen.is_shared || is_far_nearer)
    }
}

impl Relinker {
    /// For a state from before any link was moved. Only a new instance takes up new links, since
    /// what a later state links was not loaded with it.
    pub(super) fn load(&mut self, ids: &[TrackId], is_new: bool) {
        let link = |&id: &TrackId| {
            let old = self.links.iter().find(|old| old.loaded == id);
            let copy = old.and_then(|old| old.copy);
            (is_new || old.is_some()).then_some(Link { loaded: id, current: id, copy })
        };
        self.links = ids.iter().filter_map(link).collect();
    }

    /// The links that do not have the ID that was loaded.
    pub(super) fn moved(&self) -> Vec<TrackId> {
        let moved = self.links.iter().filter(|link| link.current != link.loaded);
        moved.map(|link| link.current).collect()
    }

    /// `own` is this instance among `all`.
    pub(super) fn update(&mut self, own: &Peer, all: &[Peer], list: &dyn LinkList) {
        if self.links.is_empty() {
            return;
        }
        let is_older_twin = |peer: &&Peer| peer.is_twin_of(own) && peer.is_older_than(own);
        let twins: Vec<_> = all.iter().filter(is_older_twin).collect();
        let is_linked_by_twin = |id| twins.iter().any(|twin| twin.announcement.links.contains(&id));
        self.had_twin |= !twins.is_empty();
        self.had_twin_in_process |= twins.iter().any(|twin| twin.process == own.process);
        for link in &mut self.links {
            let is_copy = |peer: &Peer| {
                peer.announcement.origin == link.loaded && peer.announcement.id != link.loaded
            };
            if link.copy.is_none() && !all.iter().any(is_copy) {
                continue;
            }
            let is_related = |peer: &&Peer| is_copy(peer) || peer.announcement.id == link.loaded;
            let mut related: Vec<_> = own.reachable(all).filter(is_related).collect();
            let is_in_process = related.iter().any(|peer| peer.process == own.process);
            related.retain(|peer| !is_in_process || peer.process == own.process);

            let had_twin = if is_in_process { self.had_twin_in_process } else { self.had_twin };
            let is_far_older = |peer: &&Peer| {
                !is_copy(peer) && peer.is_older_than(own) && !were_loaded_together(own, peer, all)
            };
            let copies =
                related.iter().filter(|peer| is_copy(peer) && were_loaded_together(own, peer, all));
            let choices = copies.map(|copy| Candidate {
                is_shared: is_linked_by_twin(copy.announcement.id),
                apart_us: own.loaded_apart_us(copy),
                key: copy.announcement.key,
            });
            if (had_twin || related.iter().any(is_far_older))
                && let Some(best) =
                    choices.filter(|it| self.may_share_copies || !it.is_shared).min()
                && link.copy.is_none_or(|chosen| best.replaces(chosen))
            {
                link.copy = Some(best);
            }

            let is_followed =
                |peer: &&&Peer| link.copy.is_some_and(|it| it.key == peer.announcement.key);
            if let Some(copy) = related.iter().find(is_followed)
                && copy.announcement.id != link.current
            {
                list.replace(link.current, copy.announcement.id);
                link.current = copy.announcement.id;
            }
        }
    }
}

fn were_loaded_together(one: &Peer, other: &Peer, all: &[Peer]) -> bool {
    let [one_us, other_us] = [one, other].map(|peer| peer.announcement.loaded_us);
    let between = one_us.min(other_us)..=one_us.max(other_us);
    let mut times_us: Vec<_> = all.iter().map(|peer| peer.announcement.loaded_us).collect();
    times_us.retain(|at| between.contains(at));
    times_us.sort_unstable();
    times_us.windows(2).all(|pair| pair[1] - pair[0] <= MAX_LOADING_PAUSE_US)
}
