//! What sounds for as long as a button is held: mono, side, or B.

use egui::{Context, Ui};

use super::side_b::{SideB, Source};
use super::{Gesture, Listen};
use crate::draw::theme;
use crate::editor::widgets::notices::Notice;
use crate::editor::widgets::{Button, Icon};
use crate::link::TrackId;
use crate::listen::Fold;
use crate::live::Feed;
use crate::scene::{Scene, Shown};
use crate::settings::{ColorBy, Target, ViewSettings};

const COMPLAINT_S: f64 = 8.0;

#[derive(Clone, Copy)]
pub(crate) enum Hold {
    Fold(Fold),
    SideB,
}

/// It shows only where B has sound. Returns true when it is pressed.
pub(crate) fn hold_button_for_b(ui: &mut Ui, name: &str, view: &ViewSettings) -> bool {
    let tip = match view.target {
        Target::Before => {
            "Hold to hear this track as it was Before, at the same place in the song, and as loud as it is now."
        }
        Target::File(_) => {
            "Hold to hear the reference in place of this track, from the same time in the file, and as loud as the measured range."
        }
        _ => return false,
    };
    Button::new(name, tip).icon(Icon::Listen).caption("Hear B").hold(ui)
}

impl Listen {
    /// From right to left. They show while Listen is switched on, or the window shows stereo.
    pub(super) fn hold_buttons(&mut self, ui: &mut Ui, shown @ Shown { scene, view }: Shown) {
        if self.is_armed && hold_button_for_b(ui, "Hold for B", view) {
            self.hold(ui.ctx(), Hold::SideB, shown);
        }
        let shows_stereo = view.color_by == ColorBy::Pan || view.has_stereo_curve();
        if !(self.is_armed || shows_stereo) || scene.lead().status.channels == Some(1) {
            return;
        }
        for (fold, name, caption, tip) in [
            (
                Fold::Side,
                "Hold for side",
                "Side",
                "Hold to hear what differs between left and right.",
            ),
            (
                Fold::Mono,
                "Hold for mono",
                "Mono",
                "Hold to hear this track as one speaker plays it.",
            ),
        ] {
            if Button::new(name, tip).icon(Icon::Listen).caption(caption).hold(ui) {
                self.hold(ui.ctx(), Hold::Fold(fold), shown);
            }
        }
    }

    /// It lasts until the pointer's button is let go.
    pub(crate) fn hold(&mut self, ctx: &Context, hold: Hold, Shown { scene, view }: Shown) {
        self.stop();
        ctx.request_repaint();
        if let Hold::Fold(fold) = hold {
            self.control.fold(fold);
            self.gesture = Gesture::Fold(fold);
            return;
        }
        let before = scene.pair.status.before.as_ref();
        let (name, source) = match view.file(view.target) {
            Some(file) => match &file.path {
                Some(path) => (file.name.clone(), Source::File(path.into(), None)),
                None => return self.complain(ctx, format!("Load {} again to hear it", file.name)),
            },
            None if before.is_some_and(|before| before.tracks.contains(&TrackId::OWN)) => {
                let whose =
                    scene.has_several_tracks().then(|| format!("{} ", scene.lead().shown.name));
                (format!("{}Before", whose.unwrap_or_default()), Source::Before(None))
            }
            None => {
                return self
                    .complain(ctx, "Only the curve of Before is kept, not its audio".to_owned());
            }
        };
        self.control.await_clip();
        self.gesture = Gesture::SideB(SideB { name, source, clip: None });
    }

    fn complain(&mut self, ctx: &Context, text: String) {
        self.complaints.replace(ctx, Notice { text, color: theme::WARNING }, COMPLAINT_S);
    }

    /// Whether our own track's loudness must be measured.
    pub(crate) fn needs_loudness(&self) -> bool {
        matches!(self.gesture, Gesture::SideB(SideB { source: Source::File(..), .. }))
    }

    pub(super) fn keep_b_going(&mut self, ctx: &Context, scene: &Scene, feed: &Feed) {
        if let Gesture::SideB(side) = &mut self.gesture
            && let Err(error) = side.keep_going(&self.control, scene, feed)
        {
            self.stop();
            self.complain(ctx, format!("{error:#}").replacen("cannot", "Cannot", 1));
        }
    }
}
