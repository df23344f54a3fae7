//! From a column of bins to a column of pixels.

#[cfg(any(test, feature = "plugin"))]
use crate::settings::FrequencyRange;

#[derive(Clone, Copy, Debug)]
enum Source {
    /// The layout does not reach this row.
    Outside,
    /// These bins' centres lie in the row. The maximum keeps a thin line at its level.
    Loudest { first: u32, end: u32 },
    /// The row lies between the centres of two bins.
    Between { below: u32, weight_above: f32 },
}

/// Where each pixel along a frequency axis takes its value from.
#[derive(Clone, Debug)]
pub(crate) struct RowMap(Vec<Source>);

impl RowMap {
    /// `centres_hz` must rise. Row 0 is the lowest.
    #[cfg(any(test, feature = "plugin"))]
    pub(crate) fn new(
        centres_hz: impl IntoIterator<Item = f64>,
        range: FrequencyRange,
        rows: usize,
    ) -> Self {
        Self::from_fractions(centres_hz.into_iter().map(|hz| range.fraction(hz)), rows)
    }

    /// As [`Self::new`], from the centres' places on an axis that runs from 0 to 1.
    pub(crate) fn from_fractions(fractions: impl Iterator<Item = f64>, rows: usize) -> Self {
        let positions: Vec<f64> = fractions.map(|fraction| fraction * rows as f64).collect();
        let from = |first: usize, edge: f64| {
            first + positions[first..].iter().take_while(|&&position| position < edge).count()
        };
        let mut end = from(0, 0.0);
        let row_source = |row: usize| {
            let first = end;
            end = from(first, row as f64 + 1.0);
            source(&positions, first, end, row as f64)
        };
        Self((0..rows).map(row_source).collect())
    }

    /// One value per row from one per bin, with `outside` where the layout does not reach.
    pub(crate) fn rows(&self, values: &[f32], outside: f32) -> impl Iterator<Item = f32> {
        self.0.iter().map(move |source| match *source {
            Source::Outside => outside,
            Source::Loudest { first, end } => {
                values[first as usize..end as usize].iter().fold(f32::MIN, |a, &b| a.max(b))
            }
            Source::Between { below, weight_above } => {
                let (low, high) = (values[below as usize], values[below as usize + 1]);
                low + (high - low) * weight_above
            }
        })
    }

    /// For each row, the bin that counts most in [`Self::rows`].
    #[cfg(feature = "plugin")]
    pub(crate) fn loudest_bins(&self, values: &[f32]) -> impl Iterator<Item = usize> {
        self.0.iter().map(move |source| {
            let bins = match *source {
                Source::Outside => 0..1,
                Source::Loudest { first, end } => first as usize..end as usize,
                Source::Between { below, .. } => below as usize..below as usize + 2,
            };
            bins.reduce(|a, b| if values[b] > values[a] { b } else { a }).unwrap_or(0)
        })
    }
}

/// The bins from `first` to `end` lie in the row.
fn source(positions: &[f64], first: usize, end: usize, row: f64) -> Source {
    let only = |bin: usize| Source::Loudest { first: bin as u32, end: bin as u32 + 1 };
    let centre = row + 0.5;
    if first < end {
        return Source::Loudest { first: first as u32, end: end as u32 };
    }
    // An outermost bin reaches half a step past its centre.
    match *positions {
        [] => Source::Outside,
        [_] => only(0),
        [lowest, next, ..] if first == 0 => {
            if lowest - centre < (next - lowest) / 2.0 {
                only(0)
            } else {
                Source::Outside
            }
        }
        [.., previous, highest] if first == positions.len() => {
            let is_near = centre - highest < (highest - previous) / 2.0;
            if is_near { only(first - 1) } else { Source::Outside }
        }
        _ => {
            let (below, above) = (positions[first - 1], positions[first]);
            let weight_above = ((centre - below) / (above - below)) as f32;
            Source::Between { below: first as u32 - 1, weight_above }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RANGE: FrequencyRange = FrequencyRange { low_hz: 100.0, high_hz: 1600.0 };

    #[test]
    fn every_bin_shows_at_its_level_however_few_the_rows() {
        let centres: Vec<f64> = (0..400).map(|bin| 100.1 * (bin as f64 / 100.0).exp2()).collect();
        for rows in [7, 200, 1500] {
            let map = RowMap::new(centres.iter().copied(), RANGE, rows);
            for (bin, hz) in centres.iter().enumerate() {
                let mut values = vec![0.0; centres.len()];
                values[bin] = 1.0;
                let row = ((hz / 100.0).log2() / 4.0 * rows as f64) as usize;
                assert_eq!(map.rows(&values, 0.0).nth(row), Some(1.0), "{rows} rows, bin {bin}");
            }
        }
    }

    #[test]
    fn rows_between_bins_blend_and_rows_beyond_them_are_empty() {
        let map = RowMap::new([283.0, 570.0], RANGE, 12);
        let rows: Vec<f32> = map.rows(&[0.0, 3.0], -9.0).map(f32::round).collect();
        assert_eq!(rows, [-9.0, -9.0, -9.0, 0.0, 0.0, 1.0, 2.0, 3.0, 3.0, -9.0, -9.0, -9.0]);
    }
}
