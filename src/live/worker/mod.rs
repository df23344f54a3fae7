//! The worker's turn: empty the ring, keep the plan up to date, then analyse.

mod backlog;
mod beats;
mod engine_run;
pub(super) mod history;
mod live_picture;
pub(super) mod metering;
pub(super) mod pace;
mod recorder;
mod running_plan;
mod stopped_edge;

use crossbeam::channel::{Receiver, Sender};

use crate::link::Inlet;
use crate::live::messages::feed::{MAX_WAITING_EVENTS, Mailbox};
use crate::live::planner::{Order, Plan};
use crate::live::{Request, Status};
use live_picture::LivePicture;
use pace::Clock;

/// A plan, or its order and why it failed.
pub(in crate::live) type Planned = Result<Plan, (Order, String)>;

pub(in crate::live) struct Worker {
    orders: Sender<Order>,
    plans: Receiver<Planned>,
    is_planning: bool,
    failure: Option<(Order, String)>,
    /// `None` until audio comes.
    picture: Option<LivePicture>,
    /// With this many events unread, no transform runs.
    pub(in crate::live) max_waiting_events: usize,
}

impl Worker {
    pub(in crate::live) fn new(orders: Sender<Order>, plans: Receiver<Planned>) -> Self {
        Self {
            orders,
            plans,
            is_planning: false,
            failure: None,
            picture: None,
            max_waiting_events: MAX_WAITING_EVENTS,
        }
    }

    /// Does a bounded amount of work. Returns true if more is waiting.
    pub(in crate::live) fn turn(
        &mut self,
        ring: &mut dyn Inlet,
        mailbox: &Mailbox,
        clock: Clock,
    ) -> bool {
        let Some(request) = mailbox.request() else { return false };
        self.record(ring, mailbox, &request);
        if mailbox.waiting_events() >= self.max_waiting_events {
            return false;
        }
        self.plan(&request);
        let Some(picture) = &mut self.picture else { return false };

        let is_late = picture.run_live(mailbox, clock);
        let is_swapping = picture.run_next(clock);
        // Half the queue is left for live columns.
        let may_redraw = !is_late && mailbox.waiting_events() < self.max_waiting_events / 2;
        let is_redrawing = may_redraw && picture.run_redraw(&request, mailbox, clock);

        let fault = self.failure.as_ref().map(|(_, reason)| reason.clone());
        mailbox.set_status(Status { fault, ..picture.status() });
        is_late || is_swapping || is_redrawing
    }

    fn record(&mut self, ring: &mut dyn Inlet, mailbox: &Mailbox, request: &Request) {
        self.picture.iter_mut().for_each(|picture| picture.follow(request));
        ring.drain(&mut |packet| {
            self.picture.take_if(|picture| picture.format() != packet.header.format);
            let picture = self.picture.get_or_insert_with(|| {
                mailbox.restart();
                LivePicture::new(packet.header.format, request)
            });
            picture.record(packet, request);
        });
    }

    fn plan(&mut self, request: &Request) {
        let Some(picture) = &mut self.picture else { return };
        if let Ok(planned) = self.plans.try_recv() {
            self.is_planning = false;
            self.failure = planned.map(|plan| picture.adopt(plan)).err();
        }
        let wanted = picture.wanted_order(request);
        self.failure.take_if(|(failed, _)| Some(*failed) != wanted);
        if let Some(order) = wanted.filter(|_| !self.is_planning && self.failure.is_none()) {
            self.is_planning = self.orders.send(order).is_ok();
        }
    }
}
