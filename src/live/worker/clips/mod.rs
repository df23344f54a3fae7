//! Cuts the clip that the editor has asked for, a part in each turn.

mod before;
mod boxes;

use super::Session;
use crate::live::Cut;
use crate::live::messages::cutting::CutRequest;
use before::BeforeCutter;
use boxes::BoxCutter;

enum Work {
    Box(BoxCutter),
    Before(BeforeCutter),
}

pub(super) struct ClipJob {
    request: CutRequest,
    work: Work,
}

impl ClipJob {
    /// `None` if there is no such audio.
    pub(super) fn new(request: CutRequest, session: &Session) -> Option<Self> {
        let work = match &request.cut {
            Cut::Box { base, region, tracks } => {
                Work::Box(BoxCutter::new(*base, *region, tracks, session)?)
            }
            Cut::Before => Work::Before(BeforeCutter::new(session)?),
        };
        Some(Self { request, work })
    }

    /// Returns itself if there is more to do.
    pub(super) fn run(mut self, session: &Session) -> Option<Self> {
        if !self.request.is_wanted() {
            return None;
        }
        let clip = match &mut self.work {
            Work::Box(cutter) => cutter.step(session),
            Work::Before(cutter) => cutter.step(),
        };
        if clip.is_none() {
            return Some(self);
        }
        self.request.answer(clip);
        None
    }
}
