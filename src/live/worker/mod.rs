//! The worker's turn: empty the ring, keep the plan up to date, then analyse.

mod beats;
mod box_job;
pub(super) mod budget;
mod context;
pub(super) mod history;
mod links;
mod masking;
mod measures;
pub(super) mod pace;
mod recorder;
mod session;
mod track;

use crossbeam::channel::{Receiver, Sender};

use crate::audio::Inlet;
use crate::link::TrackId;
use crate::live::messages::feed::{MAX_WAITING_EVENTS, Mailbox};
use crate::live::planner::{Plan, PlanRequest};
use crate::live::{Request, Status};
use box_job::BoxJob;
use budget::MemoryBudget;
use context::Context;
use links::LinkedAudio;
use pace::Clock;
use session::Session;

const LIVE_EVENTS_PER_FRAME: usize = 8;

/// A plan, or its request and why it failed.
pub(crate) type Planned = Result<Plan, (PlanRequest, String)>;

/// Turns the audio of all tracks into what the editor has asked for.
pub(crate) struct Worker {
    to_planner: Sender<PlanRequest>,
    plans: Receiver<Planned>,
    is_planning: bool,
    failure: Option<(PlanRequest, String)>,
    /// `None` until audio comes.
    session: Option<Session>,
    links: LinkedAudio,
    box_job: Option<BoxJob>,
    pub(crate) budget: MemoryBudget,
    /// With this many events unread for each analysis, no transform runs.
    pub(crate) max_waiting_events: usize,
}

impl Worker {
    pub(crate) fn new(to_planner: Sender<PlanRequest>, plans: Receiver<Planned>) -> Self {
        Self {
            to_planner,
            plans,
            is_planning: false,
            failure: None,
            session: None,
            links: LinkedAudio::default(),
            box_job: None,
            budget: MemoryBudget::of_library(),
            max_waiting_events: MAX_WAITING_EVENTS,
        }
    }

    /// Does a bounded amount of work. Returns true if more is waiting.
    pub(crate) fn turn(&mut self, ring: &mut dyn Inlet, mailbox: &Mailbox, clock: Clock) -> bool {
        let Some(request) = mailbox.request() else { return false };
        let context = Context { request: &request, mailbox, clock };
        self.record(ring, context);
        let is_cutting = self.cut_box(mailbox);
        let sharers = self.session.as_ref().map_or(1, Session::sharers);
        if mailbox.waiting_events() >= self.max_waiting_events.saturating_mul(sharers) {
            return is_cutting;
        }
        self.plan(&request);
        let Some(session) = &mut self.session else { return false };

        let is_late = session.run_live(context);
        let is_swapping = session.run_next(context);
        // The rest of the queue is left for live columns, and those of one frame are in it already.
        let max_redrawn = self.max_waiting_events / 2 + LIVE_EVENTS_PER_FRAME * (sharers - 1);
        let may_redraw = !is_late && mailbox.waiting_events() < max_redrawn;
        let is_redrawing = may_redraw && session.run_redraw(context);

        let is_masking = session.run_masking(context);
        let fault = self.failure.as_ref().map(|(_, reason)| reason.clone());
        mailbox.set_status(Status { fault, ..session.status(&request, &self.links) });
        is_late || is_swapping || is_redrawing || is_masking || is_cutting
    }

    /// Returns true if there is more to cut.
    fn cut_box(&mut self, mailbox: &Mailbox) -> bool {
        let request = mailbox.take_cut_request();
        let Some(history) = self.session.as_ref().and_then(|it| it.history(TrackId::OWN)) else {
            return false;
        };
        self.box_job = match request {
            Some(request) => BoxJob::new(request, history),
            None => self.box_job.take().and_then(|job| job.run(history)),
        };
        self.box_job.is_some()
    }

    fn record(&mut self, ring: &mut dyn Inlet, context: Context) {
        let Context { request, mailbox, clock } = context;
        if let Some(session) = &mut self.session {
            session.update(context);
        }
        self.links.update(request, mailbox.tracks.get().map(|tracks| &**tracks));
        self.links.line_up(ring, clock, &mut |packet, links| {
            self.session.take_if(|session| session.format != packet.header.format);
            let session = self.session.get_or_insert_with(|| {
                mailbox.restart();
                self.box_job = None;
                Session::new(packet.header.format, self.budget.clone())
            });
            session.record(packet, links, context);
        });
    }

    fn plan(&mut self, request: &Request) {
        let Some(session) = &mut self.session else { return };
        if let Ok(planned) = self.plans.try_recv() {
            self.is_planning = false;
            self.failure = planned.map(|plan| session.adopt(plan)).err();
        }
        let wanted = session.wanted_plan(request);
        self.failure.take_if(|(failed, _)| Some(*failed) != wanted);
        if let Some(plan_request) = wanted.filter(|_| !self.is_planning && self.failure.is_none()) {
            self.is_planning = self.to_planner.send(plan_request).is_ok();
        }
    }
}
