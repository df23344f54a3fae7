//! Several columns as one, for a view that has fewer pixels than columns.

use std::sync::Arc;

use crate::analysis::spectrum::raise;
use crate::live::{ColumnLayout, Columns, SpectrogramColumn};

/// Each bin keeps its highest power, so that a click shows however wide the view. `batch` is of
/// whole groups, and each of those gives one column of `layout`.
pub(super) fn merged(batch: &Columns, layout: &Arc<ColumnLayout>) -> Columns {
    let (count, bins) = (layout.hop_samples / batch.layout.hop_samples, layout.bins.len());
    let mut merged =
        Columns::new(layout.clone(), batch.first_index.div_ceil(count as u64), Vec::new());
    if !layout.has_own_spectrogram() {
        for group in batch.powers.chunks_exact(count * bins) {
            merged.powers.extend(highest(group.chunks_exact(bins), bins));
        }
    }
    for (index, group) in (merged.first_index..).zip(batch.spectrogram.chunks_exact(count)) {
        let powers = highest(group.iter().map(|column| &*column.powers), bins);
        let position = |bin: usize| {
            let loudest = group.iter().find(|column| column.powers[bin] == powers[bin]);
            loudest.unwrap_or(&group[0]).positions[bin]
        };
        let positions = (0..group[0].positions.len()).map(position).collect();
        let chosen_windows =
            if count == 1 { group[0].chosen_windows.clone() } else { Default::default() };
        merged.spectrogram.push(SpectrogramColumn {
            index,
            powers: powers.into(),
            chosen_windows,
            positions,
        });
    }
    merged
}

fn highest<'a>(columns: impl Iterator<Item = &'a [f32]>, bins: usize) -> Vec<f32> {
    let mut highest = vec![0.0; bins];
    columns.for_each(|powers| raise(&mut highest, powers));
    highest
}
