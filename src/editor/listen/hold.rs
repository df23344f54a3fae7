//! What sounds for as long as a button is held: mono, side, or B.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, Ui};

use super::reference::{Wanted, excerpt};
use super::{Gesture, Listen};
use crate::audio::Format;
use crate::draw::{format, theme};
use crate::editor::widgets::notices::Notice;
use crate::editor::widgets::{Button, Icon};
use crate::link::TrackId;
use crate::listen::{Clip, Fold};
use crate::live::{Cut, Cutting, Feed};
use crate::scene::{Scene, Shown};
use crate::settings::{ColorBy, Target, ViewSettings};
use crate::threads::Task;

const COMPLAINT_S: f64 = 8.0;

#[derive(Clone, Copy)]
pub(crate) enum Hold {
    Fold(Fold),
    SideB,
}

pub(super) struct SideB {
    pub(super) name: String,
    source: Source,
    /// `None` while there is nothing to hear.
    pub(super) clip: Option<Arc<Clip>>,
}

enum Source {
    Before(Option<Cutting>),
    File(PathBuf, Option<Task<Clip>>),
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
        let Gesture::SideB(SideB { name, source, clip }) = &mut self.gesture else { return };
        let playhead_s = scene.overview.playhead_s;
        let made = match source {
            Source::Before(cutting) => {
                let has_left =
                    |clip: &mut Arc<Clip>| playhead_s.is_none_or(|it| !clip.span_s().contains(&it));
                if clip.take_if(has_left).is_some() {
                    self.control.await_next_clip();
                }
                if clip.is_some() {
                    return;
                }
                let Some(made) = cutting.get_or_insert_with(|| feed.cut(Cut::Before)).result()
                else {
                    return;
                };
                *cutting = None;
                made
            }
            Source::File(path, task) => {
                if task.is_none()
                    && let Some(wanted) = wanted(scene)
                {
                    let (path, name) = (path.clone(), name.clone());
                    *task =
                        Some(Task::start(move |progress| excerpt(&path, &name, &wanted, progress)));
                }
                match task.as_mut().and_then(Task::poll).transpose() {
                    Ok(made) => made.map(Arc::new),
                    Err(error) => {
                        self.stop();
                        return self
                            .complain(ctx, format!("{error:#}").replacen("cannot", "Cannot", 1));
                    }
                }
            }
        };
        if let Some(made) = made {
            self.control.play(made.clone());
            *clip = Some(made);
        }
    }
}

/// `None` until our own track has a loudness.
fn wanted(scene: &Scene) -> Option<Wanted> {
    let status = Some(&scene.lead().status).filter(|status| !status.is_measuring)?;
    Some(Wanted {
        format: Format {
            sample_rate_hz: scene.layout()?.sample_rate_hz,
            channels: status.channels?,
        },
        position_s: scene.overview.playhead_s,
        loudness_lufs: status.metered().figures.integrated_lufs?,
    })
}

impl SideB {
    /// Why it does not sound yet.
    pub(super) fn waiting(&self, scene: &Scene) -> String {
        match (&self.source, &scene.pair.status.before) {
            (Source::Before(_), Some(before)) => {
                let [start, end] =
                    [before.stretch.start_s, before.stretch.end_s].map(|it| format::clock(it, 0));
                format!("Play {start}–{end} to hear Before")
            }
            (Source::File(_, Some(_)), _) => format!("Reading {}…", self.name),
            _ => "Play this track, so that B can be matched to it".to_owned(),
        }
    }
}
