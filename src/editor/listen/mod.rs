//! Listen, as the user works it: the gestures in [`pointer`] and [`hold`], and their look in [`sign`].
//!
//! None of this is saved. The sound lasts only while [`Listen::keep_going`] runs in every frame.

mod hold;
mod pointer;
mod reference;
mod side_b;
mod sign;
mod tracks;

use std::sync::Arc;

use egui::{Context, Key};

pub(super) use hold::{Hold, hold_button_for_b};
pub(super) use pointer::Surface;
use side_b::SideB;
use tracks::BoxMix;

use super::keys::UsedKeys;
use super::widgets::notices::TimedNotices;
use crate::listen::{Band, Clip, Control, Ended, Fold, Region};
use crate::live::{Cut, Cutting, Feed};
use crate::recording::TimeBase;
use crate::scene::Shown;

const FIRST_WIDTH_OCTAVES: f64 = 1.0 / 3.0;
/// Moves the line that runs through a box, and renews the gesture in good time.
const FRAME_S: f32 = 0.03;

#[derive(Default)]
enum Gesture {
    #[default]
    None,
    Band(Band),
    Note(Band),
    Fold(Fold),
    SideB(SideB),
    /// From the corner where the button went down.
    Drawing {
        time_s: f64,
        hz: f64,
        region: Region,
    },
    Cutting(Region, Cutting),
    /// The clip is `None` if there was no audio in the box.
    Box(Region, Option<Arc<Clip>>),
    /// It has ended, but the button is still down.
    Spent,
}

pub(crate) struct Listen {
    control: Control,
    /// The Listen button: a plain drag listens. That alone changes no audio.
    is_armed: bool,
    width_octaves: f64,
    gesture: Gesture,
    /// Why the gesture on show makes no sound. A box can still be saved.
    obstacle: Option<Ended>,
    /// The wheel runs on for a moment after a gesture, and must not zoom the spectrogram then.
    has_wheel: bool,
    base: TimeBase,
    /// What a box plays.
    mix: BoxMix,
    /// They outlast the gesture.
    complaints: TimedNotices,
}

impl Listen {
    pub(super) fn new(control: Control) -> Self {
        Self {
            control,
            is_armed: false,
            width_octaves: FIRST_WIDTH_OCTAVES,
            gesture: Gesture::None,
            obstacle: None,
            has_wheel: false,
            base: TimeBase::Heard,
            mix: BoxMix::default(),
            complaints: TimedNotices::default(),
        }
    }

    /// Whether the Listen button is lit.
    pub(super) fn is_on(&self) -> bool {
        self.is_armed || !matches!(self.gesture, Gesture::None | Gesture::Spent)
    }

    pub(super) fn switch(&mut self, is_on: bool) {
        self.stop();
        self.is_armed = is_on;
    }

    /// Lets go of all that belonged to a window.
    pub(super) fn close(&mut self) {
        self.switch(false);
        self.gesture = Gesture::None;
    }

    /// The sound of the box on show.
    pub(super) fn clip(&self) -> Option<&Arc<Clip>> {
        match &self.gesture {
            Gesture::Box(_, clip) => clip.as_ref(),
            _ => None,
        }
    }

    fn region(&self) -> Option<Region> {
        match self.gesture {
            Gesture::Drawing { region, .. }
            | Gesture::Cutting(region, _)
            | Gesture::Box(region, _) => Some(region),
            _ => None,
        }
    }

    pub(super) fn dismiss_box(&mut self) {
        if self.region().is_some() {
            self.stop();
        }
    }

    fn is_held(&self) -> bool {
        !matches!(self.gesture, Gesture::None | Gesture::Cutting(..) | Gesture::Box(..))
    }

    fn stop(&mut self) {
        self.control.end();
        self.gesture = if self.is_held() { Gesture::Spent } else { Gesture::None };
        self.obstacle = None;
    }

    fn cut(&mut self, region: Region, feed: &Feed) {
        let cut = Cut::Box { base: self.base, region, tracks: self.mix.tracks.clone() };
        self.gesture = Gesture::Cutting(region, feed.cut(cut));
    }

    /// Renews the gesture, or learns that it has ended.
    pub(super) fn keep_going(&mut self, ctx: &Context, shown: Shown, is_still: bool, feed: &Feed) {
        let (base, mix) = (shown.scene.base(), BoxMix::of(shown));
        let is_remixed = std::mem::replace(&mut self.mix, mix).tracks != self.mix.tracks;
        self.complaints.expire(ctx);
        // A box lies on a spectrogram that stands still, and on the timeline that it was drawn on.
        if std::mem::replace(&mut self.base, base) != base || !is_still {
            self.dismiss_box();
        }
        if ctx.input(|input| input.key_pressed(Key::Escape)) {
            self.stop();
        }
        if matches!(self.gesture, Gesture::None | Gesture::Spent) {
            if !self.control.free_clips() {
                ctx.request_repaint_after_secs(0.5);
            }
            return;
        }
        // This also takes the focus, so the window learns when another one comes to the front.
        UsedKeys::Escape.claim(ctx);
        ctx.request_repaint_after_secs(FRAME_S);
        self.control.free_clips();
        if self.obstacle.is_none() {
            match self.control.renew() {
                Ok(()) => (),
                Err(Ended::Stopped) => self.stop(),
                Err(obstacle) => self.obstacle = Some(obstacle),
            }
        }
        self.keep_b_going(ctx, shown.scene, feed);
        if is_remixed && let Gesture::Cutting(region, _) | Gesture::Box(region, _) = self.gesture {
            self.control.await_next_clip();
            self.cut(region, feed);
        }
        if let Gesture::Cutting(region, cutting) = &self.gesture
            && let Some(clip) = cutting.result()
        {
            if let Some(clip) = clip.clone().filter(|_| self.obstacle.is_none()) {
                self.control.play(clip);
            }
            self.gesture = Gesture::Box(*region, clip);
        }
    }
}
