//! A plan's columns, pooled for the screen: from one window for each bin, or from a ladder of them.

use crate::analysis::adaptive::Ladder;
use crate::analysis::spectrum::Pooling;
use crate::analysis::{Analyzer, Drawn, StereoPower, Streaming};
use crate::live::PictureColumn;

#[derive(Clone)]
pub(in crate::live) enum Windows {
    /// Its columns serve the curves and the picture alike.
    Single(Box<Analyzer>),
    /// The curves take each bin's longest window as soon as it has filled.
    Ladder(Box<Ladder>),
}

/// Streams the columns for the curves. The rest collects until it is taken.
#[derive(Clone)]
pub(in crate::live) struct ColumnSource {
    windows: Windows,
    pooling: Pooling,
    picture: Vec<PictureColumn>,
    pub(in crate::live) mean_powers: Vec<f32>,
    pub(in crate::live) stereo_powers: Vec<StereoPower>,
    unpooled: Vec<f32>,
    /// Empty unless places are measured.
    unpooled_stereo: Vec<StereoPower>,
    pooled: Vec<f32>,
}

impl ColumnSource {
    pub(in crate::live) fn new(windows: Windows, pooling: Pooling, has_places: bool) -> Self {
        let bins = pooling.bin_count();
        Self {
            windows,
            pooling,
            picture: Vec::new(),
            mean_powers: Vec::new(),
            stereo_powers: Vec::new(),
            unpooled: vec![0.0; bins],
            unpooled_stereo: vec![StereoPower::default(); if has_places { bins } else { 0 }],
            pooled: Vec::new(),
        }
    }

    /// A clone of a source that has not run, for interleaved audio.
    pub(in crate::live) fn for_channels(&self, count: usize) -> Self {
        let (mut source, has_places) = (self.clone(), !self.unpooled_stereo.is_empty());
        match &mut source.windows {
            Windows::Single(analyzer) => analyzer.set_channels(count, has_places),
            Windows::Ladder(ladder) => ladder.set_channels(count, has_places),
        }
        source
    }

    /// For the present, where the picture must reach further than it has settled.
    pub(in crate::live) fn with_edge(mut self) -> Self {
        if let Windows::Ladder(ladder) = self.windows {
            self.windows = Windows::Ladder(Box::new(ladder.with_edge()));
        }
        self
    }

    /// From old to new, and of each time only the latest drawing.
    pub(in crate::live) fn take_picture(&mut self) -> Vec<PictureColumn> {
        let mut picture = std::mem::take(&mut self.picture);
        picture.reverse();
        picture.sort_by_key(|column| column.index);
        picture.dedup_by_key(|column| column.index);
        picture
    }
}

impl Streaming for ColumnSource {
    type Value = f32;

    fn hop_samples(&self) -> usize {
        match &self.windows {
            Windows::Single(analyzer) => analyzer.hop_samples(),
            Windows::Ladder(ladder) => ladder.hop_samples(),
        }
    }

    fn lookahead_samples(&self) -> usize {
        match &self.windows {
            Windows::Single(analyzer) => analyzer.lookahead_samples(),
            Windows::Ladder(ladder) => ladder.lookahead_samples(),
        }
    }

    fn seek(&mut self, column: u64) -> u64 {
        match &mut self.windows {
            Windows::Single(analyzer) => analyzer.seek(column),
            Windows::Ladder(ladder) => ladder.seek(column),
        }
    }

    fn push(&mut self, samples: &[f32], mut on_column: impl FnMut(u64, &[f32])) {
        let Self {
            windows,
            pooling,
            picture,
            mean_powers,
            stereo_powers,
            unpooled,
            unpooled_stereo,
            pooled,
        } = self;
        let mut draw = |drawn: Drawn, pooled: &mut Vec<f32>| {
            picture.push(PictureColumn {
                index: drawn.index,
                powers: pooling.pool(drawn.powers, pooled).into(),
                winners: drawn.winners.into(),
                places: pooling.pick_loudest(drawn.places, drawn.powers),
            });
        };
        match windows {
            Windows::Single(analyzer) => analyzer.push_drawn(samples, &mut |drawn, panorama| {
                if let Some(panorama) = panorama {
                    draw(drawn, pooled);
                    unpooled_stereo
                        .iter_mut()
                        .zip(panorama.newest())
                        .for_each(|(to, new)| *to = new);
                    pooling.append_sums(unpooled_stereo, stereo_powers);
                }
                pooling.append_means(drawn.powers, mean_powers);
                on_column(drawn.index, pooling.pool(drawn.powers, pooled));
            }),
            Windows::Ladder(ladder) => ladder.push(samples, |ladder| {
                let changed = ladder.settled().into_iter().chain(ladder.changed_edge());
                changed.for_each(|drawn| draw(drawn, pooled));
                ladder.newest_fixed_stereo(unpooled_stereo);
                pooling.append_sums(unpooled_stereo, stereo_powers);
                ladder.newest_fixed(unpooled);
                pooling.append_means(unpooled, mean_powers);
                on_column(ladder.tick(), pooling.pool(unpooled, pooled));
            }),
        }
    }
}
