//! The worker's turn: empty the ring, keep the plan up to date, then analyse.

use crossbeam::channel::{Receiver, Sender};

use super::feed::{MAX_WAITING_EVENTS, Mailbox};
use super::pace::Clock;
use super::plan::{Order, Plan};
use super::tap::Outlet;
use super::timeline::Timeline;
use super::{Request, Status};

/// A plan, or its order and why it failed.
pub(super) type Planned = Result<Plan, (Order, String)>;

pub(super) struct Worker {
    orders: Sender<Order>,
    plans: Receiver<Planned>,
    is_planning: bool,
    failure: Option<(Order, String)>,
    /// `None` until audio comes.
    timeline: Option<Timeline>,
    /// With this many events unread, no transform runs.
    pub(super) max_waiting_events: usize,
}

impl Worker {
    pub(super) fn new(orders: Sender<Order>, plans: Receiver<Planned>) -> Self {
        Self {
            orders,
            plans,
            is_planning: false,
            failure: None,
            timeline: None,
            max_waiting_events: MAX_WAITING_EVENTS,
        }
    }

    /// Does a bounded amount of work. Returns true if more is waiting.
    pub(super) fn turn(&mut self, ring: &mut Outlet, mailbox: &Mailbox, clock: Clock) -> bool {
        let Some(request) = mailbox.request() else { return false };
        self.record(ring, mailbox, &request);
        if mailbox.waiting_events() >= self.max_waiting_events {
            return false;
        }
        self.plan(&request);
        let Some(timeline) = &mut self.timeline else { return false };

        let is_late = timeline.run_live(mailbox, clock);
        let is_swapping = timeline.run_next(clock);
        // Half the queue is left for live columns.
        let may_redraw = !is_late && mailbox.waiting_events() < self.max_waiting_events / 2;
        let is_redrawing = may_redraw && timeline.run_redraw(&request, mailbox, clock);

        let fault = self.failure.as_ref().map(|(_, reason)| reason.clone());
        mailbox.set_status(Status { fault, ..timeline.status() });
        is_late || is_swapping || is_redrawing
    }

    fn record(&mut self, ring: &mut Outlet, mailbox: &Mailbox, request: &Request) {
        self.timeline.iter_mut().for_each(|timeline| timeline.follow(request));
        // Only what is there now: a bounce could refill the ring for ever.
        for _ in 0..ring.waiting_packets() {
            let Some(packet) = ring.pop() else { break };
            self.timeline.take_if(|timeline| timeline.format() != packet.header.format);
            let timeline = self.timeline.get_or_insert_with(|| {
                mailbox.restart();
                Timeline::new(packet.header.format, request)
            });
            timeline.record(packet, request);
        }
    }

    fn plan(&mut self, request: &Request) {
        let Some(timeline) = &mut self.timeline else { return };
        if let Ok(planned) = self.plans.try_recv() {
            self.is_planning = false;
            self.failure = planned.map(|plan| timeline.adopt(plan)).err();
        }
        let wanted = timeline.wanted_order(request);
        self.failure.take_if(|(failed, _)| Some(*failed) != wanted);
        if let Some(order) = wanted.filter(|_| !self.is_planning && self.failure.is_none()) {
            self.is_planning = self.orders.send(order).is_ok();
        }
    }
}
