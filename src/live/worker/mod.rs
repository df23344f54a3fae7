//! The worker's turn: record what has come, keep the plan up to date, then analyse.

mod beats;
mod before;
mod bounce;
mod clips;
mod context;
mod engine_run;
mod links;
mod measures;
pub(super) mod pace;
mod pointed_note;
mod recorder;
mod session;
mod song_clock;
mod speakers;
mod surveys;
mod track;

use std::sync::Arc;

use crossbeam::channel::{Receiver, Sender};

use crate::audio::{Format, Inlet};
use crate::link::TrackId;
use crate::live::messages::feed::{MAX_WAITING_EVENTS, Mailbox};
use crate::live::planner::{Plan, PlanRequest};
use crate::live::{Request, Status};
use crate::recording::{DEFAULT_BYTES, MemoryBudget};
use crate::threads::lock;
use before::BeforePass;
use bounce::Bounce;
use clips::ClipJob;
use context::Context;
use links::LinkedAudio;
use pace::{Clock, Throttle};
use pointed_note::NoteFinder;
pub(super) use session::Session;

const LIVE_EVENTS_PER_FRAME: usize = 8;
const SURVEY_EVERY_S: f64 = 0.012;

/// What to plan, and the plan in use.
pub(crate) type ToPlan = (PlanRequest, Option<Plan>);
/// A plan, or its request and why it failed.
pub(crate) type Planned = Result<Plan, Box<(PlanRequest, String)>>;

/// Turns the audio of all tracks into what the editor has asked for.
pub(crate) struct Worker {
    to_planner: Sender<ToPlan>,
    plans: Receiver<Planned>,
    is_planning: bool,
    failure: Option<(PlanRequest, String)>,
    /// `None` until audio comes.
    pub(super) session: Option<Session>,
    links: LinkedAudio,
    bounce: Bounce,
    clip_job: Option<ClipJob>,
    note_finder: NoteFinder,
    /// The request for which the surveys last had nothing to do.
    surveyed: Option<Arc<Request>>,
    survey_throttle: Throttle,
    pub(crate) budget: MemoryBudget,
    /// As the editor last asked.
    recording_bytes: Option<usize>,
    /// With this many events unread for each analysis, nothing more is drawn.
    pub(crate) max_waiting_events: usize,
}

impl Worker {
    pub(crate) fn new(to_planner: Sender<ToPlan>, plans: Receiver<Planned>) -> Self {
        Self {
            to_planner,
            plans,
            is_planning: false,
            failure: None,
            session: None,
            links: LinkedAudio::default(),
            bounce: Bounce::default(),
            clip_job: None,
            note_finder: NoteFinder::default(),
            surveyed: None,
            survey_throttle: Throttle::default(),
            budget: MemoryBudget::default(),
            recording_bytes: None,
            max_waiting_events: MAX_WAITING_EVENTS,
        }
    }

    /// Does a bounded amount of work. Returns true if more may be waiting.
    pub(crate) fn turn(&mut self, ring: &mut dyn Inlet, mailbox: &Mailbox, clock: Clock) -> bool {
        let Some(request) = mailbox.request() else { return false };
        let context = Context { request: &request, mailbox, clock };
        let sent_packets = self.bounce.begin(&mailbox.pacing);
        let has_recorded = self.record(ring, context);
        if self.bounce.end(&mailbox.pacing, sent_packets, self.links.waiting_packets(), clock()) {
            self.session.iter_mut().for_each(Session::hold);
            return has_recorded;
        }
        let is_cutting = self.cut_clip(mailbox);
        self.plan(&request);
        let Some(session) = &mut self.session else { return false };

        let sharers = session.sharers();
        let has_reader = mailbox.waiting_events() < self.max_waiting_events.saturating_mul(sharers);
        let is_late = has_reader && session.run_live(context);
        let is_swapping = has_reader && session.run_next(context);
        // The rest of the queue is left for live columns, and those of one frame are in it already.
        let max_redrawn = self.max_waiting_events / 2 + LIVE_EVENTS_PER_FRAME * (sharers - 1);
        let may_send = || !is_late && mailbox.waiting_events() < max_redrawn;
        // The live past is not in view beside a viewport, so it waits for the surveys there.
        let redraws_first = request.viewport.is_none();
        let mut is_redrawing = redraws_first && may_send() && session.run_redraw(context);
        // Looking for work costs too, so with none in hand it is done only once a frame.
        let is_asked_anew = self.surveyed.as_ref().is_none_or(|last| !Arc::ptr_eq(last, &request));
        let is_due = self.survey_throttle.is_due(clock(), SURVEY_EVERY_S) || is_asked_anew;
        let is_surveying =
            is_due && session.run_surveys(context, &may_send, is_late || is_redrawing);
        self.surveyed =
            (!is_surveying && !is_swapping && !is_redrawing && !is_late).then(|| request.clone());
        if !redraws_first && !is_surveying {
            is_redrawing = may_send() && session.run_redraw(context);
        }

        let fault = self.failure.as_ref().map(|(_, reason)| reason.clone());
        let pointed_note = self.note_finder.update(&request, session);
        mailbox.set_status(Status { fault, pointed_note, ..session.status(context, &self.links) });
        is_late || is_swapping || is_redrawing || is_surveying || is_cutting
    }

    /// Returns true if there is more to cut.
    fn cut_clip(&mut self, mailbox: &Mailbox) -> bool {
        let request = mailbox.take_cut_request();
        let Some(session) = &self.session else { return false };
        self.clip_job = match request {
            Some(request) => ClipJob::new(request, session),
            None => self.clip_job.take().and_then(|job| job.run(session)),
        };
        self.clip_job.is_some()
    }

    /// Returns true if there was any audio.
    fn record(&mut self, ring: &mut dyn Inlet, context: Context) -> bool {
        let Context { request, mailbox, clock } = context;
        if std::mem::replace(&mut self.recording_bytes, request.recording_bytes)
            != request.recording_bytes
        {
            self.budget.set_limit(request.recording_bytes.unwrap_or(DEFAULT_BYTES));
        }
        let files = lock(&mailbox.files).clone();
        let start = |format: Format, before: &mut Option<BeforePass>| {
            mailbox.restart();
            let before = before.take().and_then(|before| before.carried(format.sample_rate_hz));
            let mut session = Session::new(format, files.clone(), self.budget.clone(), before);
            session.update(context);
            session
        };
        let ended = self.session.take_if(|session| !Arc::ptr_eq(&session.files, &files));
        let (mut is_new, mut before) = (ended.is_some(), ended.and_then(Session::into_before));
        let own_file =
            files.iter().find(|(id, _)| *id == TrackId::OWN).map(|(_, file)| file.format());
        if is_new && own_file.is_none() {
            mailbox.restart();
            mailbox.set_status(Status::default());
        }
        self.session =
            self.session.take().or_else(|| own_file.map(|format| start(format, &mut before)));
        while let Some(command) = mailbox.commands.pop() {
            self.session.iter_mut().for_each(|session| session.obey(command, request));
        }
        self.session.iter_mut().for_each(|session| session.update(context));

        self.links.update(request, mailbox.tracks.get().map(|tracks| &**tracks));
        let mut has_recorded = false;
        self.links.line_up(ring, clock, &mut |packet, links| {
            let format = packet.header.format;
            // What is left in the ring of the file before.
            if own_file.is_some_and(|own| own != format) {
                return;
            }
            if let Some(ended) = self.session.take_if(|session| session.format != format) {
                (is_new, before) = (true, ended.into_before());
            }
            self.session
                .get_or_insert_with(|| start(format, &mut before))
                .record(packet, links, context);
            self.bounce.note_packet(format.sample_rate_hz);
            has_recorded = true;
        });
        self.clip_job.take_if(|_| is_new);
        self.session.iter_mut().for_each(|session| session.finish_recording(context));
        has_recorded
    }

    fn plan(&mut self, request: &Request) {
        let Some(session) = &mut self.session else { return };
        if let Ok(planned) = self.plans.try_recv() {
            self.is_planning = false;
            self.failure = planned.map(|plan| session.adopt(plan)).err().map(|failure| *failure);
        }
        let wanted = session.wanted_plan(request);
        self.failure.take_if(|(failed, _)| Some(*failed) != wanted);
        if let Some(plan_request) = wanted.filter(|_| !self.is_planning && self.failure.is_none()) {
            self.is_planning =
                self.to_planner.send((plan_request, session.plan().cloned())).is_ok();
        }
    }
}
