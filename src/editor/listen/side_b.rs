//! The sound of B while its button is held: the Before pass, or a reference file.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use super::reference::{Wanted, excerpt};
use crate::audio::Format;
use crate::draw::format;
use crate::listen::{Clip, Control};
use crate::live::{Cut, Cutting, Feed};
use crate::scene::Scene;
use crate::threads::Task;

pub(super) struct SideB {
    pub(super) name: String,
    pub(super) source: Source,
    /// `None` while there is nothing to hear.
    pub(super) clip: Option<Arc<Clip>>,
}

pub(super) enum Source {
    Before(Option<Cutting>),
    File(PathBuf, Option<Task<Clip>>),
}

impl SideB {
    /// Asks for the clip that is due, and plays it when it comes.
    pub(super) fn keep_going(
        &mut self,
        control: &Control,
        scene: &Scene,
        feed: &Feed,
    ) -> Result<()> {
        let playhead_s = scene.overview.playhead_s.filter(|_| scene.overview.is_playing);
        let made = match &mut self.source {
            Source::Before(cutting) => {
                let has_left =
                    |clip: &mut Arc<Clip>| playhead_s.is_none_or(|it| !clip.span_s().contains(&it));
                if self.clip.take_if(has_left).is_some() {
                    control.await_next_clip();
                }
                if self.clip.is_some() {
                    return Ok(());
                }
                let answer = cutting.get_or_insert_with(|| feed.cut(Cut::Before)).result();
                if answer.is_some() {
                    *cutting = None;
                }
                answer.flatten()
            }
            Source::File(path, task) => {
                if task.is_none()
                    && let Some(wanted) = wanted(scene)
                {
                    let (path, name) = (path.clone(), self.name.clone());
                    *task =
                        Some(Task::start(move |progress| excerpt(&path, &name, &wanted, progress)));
                }
                task.as_mut().and_then(Task::poll).transpose()?.map(Arc::new)
            }
        };
        if let Some(made) = made {
            control.play(made.clone());
            self.clip = Some(made);
        }
        Ok(())
    }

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
