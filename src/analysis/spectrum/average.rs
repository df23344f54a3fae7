//! The average of all that has sounded, through any changes of analysis.
//!
//! The last minute of sound is kept in short slots. When a slot has been analysed again, the
//! new result replaces the old. All else stays as the analysis of its time saw it, and is carried
//! over to the present one. Each moment counts once, in whatever order and however often it comes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::FilterResponse;

/// Shorter than any hop.
const TICK_S: f64 = 0.00125;
const TICKS_PER_SLOT: i64 = u128::BITS as i64;
/// 64 s, which is more than can be on screen.
const MAX_SLOTS: usize = 400;
const MAX_OLDER_ANALYSES: usize = 8;
/// Columns wholly below −140 dB stay out of the average, so a stopped transport does not sink it.
const SILENT_POWER: f32 = 1e-14;

/// What one analysis has made of some of the sound.
#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) response: Arc<FilterResponse>,
    energy: Vec<f64>,
    pub(crate) sounding_s: f64,
}

impl Part {
    /// `values` is the number of bins times that of the curves.
    fn new(response: &Arc<FilterResponse>, values: usize) -> Self {
        Self { response: response.clone(), energy: vec![0.0; values], sounding_s: 0.0 }
    }

    pub(crate) fn mean_powers(&self) -> Vec<f32> {
        self.energy.iter().map(|energy| (energy / self.sounding_s) as f32).collect()
    }

    /// What `onto` would read of curves from this part's analysis.
    fn carried(&self, curves: &[f32], onto: &FilterResponse) -> Vec<f32> {
        let curves = curves.chunks(self.response.grid.frequencies_hz.len());
        curves.flat_map(|curve| self.response.grid.carry(curve, &onto.grid)).collect()
    }

    fn add(&mut self, powers: &[f32], seconds: f64) {
        self.sounding_s += seconds;
        (self.energy.iter_mut().zip(powers)).for_each(|(sum, &x)| *sum += f64::from(x) * seconds);
    }

    /// Adds `share` of itself to the part of its analysis.
    fn add_to(&self, parts: &mut Vec<Self>, share: f64) {
        let known = parts.iter().position(|part| Arc::ptr_eq(&part.response, &self.response));
        let index = known.unwrap_or(parts.len());
        parts.extend(known.is_none().then(|| Self::new(&self.response, self.energy.len())));
        parts[index].sounding_s += share * self.sounding_s;
        parts[index].energy.iter_mut().zip(&self.energy).for_each(|(sum, x)| *sum += share * x);
    }
}

#[derive(Clone)]
struct Pass {
    part: Part,
    /// A bit for each tick of the slot that has been counted.
    ticks: u128,
    hop_s: f64,
}

#[derive(Clone)]
struct Slot {
    counted: Pass,
    /// A newer analysis that has not yet covered as much.
    successor: Option<Pass>,
}

#[derive(Clone, Default)]
pub(crate) struct Average {
    /// Silence opens none.
    slots: BTreeMap<i64, Slot>,
    older: Vec<Part>,
    /// Slots before this one have gone into `older`.
    first_open_slot: i64,
}

impl Average {
    /// A column stands for the hop that ends at its time. It may hold several curves in a row.
    pub(crate) fn add(
        &mut self,
        response: &Arc<FilterResponse>,
        time_s: f64,
        hop_s: f64,
        powers: &[f32],
    ) {
        let [start, end] = [time_s - hop_s, time_s].map(|s| (s / TICK_S + 0.01).floor() as i64);
        let is_silent = powers.iter().all(|&power| power < SILENT_POWER);
        let new_pass = || Pass { part: Part::new(response, powers.len()), ticks: 0, hop_s };
        let first = start.div_euclid(TICKS_PER_SLOT).max(self.first_open_slot);
        for index in first..=(end - 1).div_euclid(TICKS_PER_SLOT) {
            if is_silent && !self.slots.contains_key(&index) {
                continue;
            }
            let Slot { counted, successor } = (self.slots.entry(index))
                .or_insert_with(|| Slot { counted: new_pass(), successor: None });
            successor.take_if(|pass| !Arc::ptr_eq(&pass.part.response, response));
            let pass = match Arc::ptr_eq(&counted.part.response, response) {
                true => &mut *counted,
                false => successor.get_or_insert_with(new_pass),
            };
            let from =
                |tick: i64| u128::MAX.unbounded_shl((tick - index * TICKS_PER_SLOT).max(0) as u32);
            let fresh = from(start) & !from(end) & !pass.ticks;
            pass.ticks |= fresh;
            if !is_silent && fresh != 0 {
                pass.part.add(powers, hop_s * f64::from(fresh.count_ones()) / (end - start) as f64);
            }
            // At a reset or a freeze, two analyses may end a hop apart.
            let slack_ticks = (hop_s.max(counted.hop_s) / TICK_S).ceil();
            let covers =
                |pass: &mut Pass| (counted.ticks & !pass.ticks).count_ones() <= slack_ticks as u32;
            if let Some(pass) = successor.take_if(covers) {
                *counted = pass;
            }
        }
        self.close_old_slots();
    }

    fn close_old_slots(&mut self) {
        while self.slots.len() > MAX_SLOTS
            && let Some((index, Slot { counted, .. })) = self.slots.pop_first()
        {
            self.first_open_slot = index + 1;
            if counted.part.sounding_s > 0.0 {
                counted.part.add_to(&mut self.older, 1.0);
            }
            if self.older.len() > MAX_OLDER_ANALYSES {
                // The last one may still be growing.
                self.older[..MAX_OLDER_ANALYSES]
                    .sort_by(|a, b| a.sounding_s.total_cmp(&b.sounding_s));
                let (min, next) = (self.older.remove(0), &mut self.older[0]);
                let powers = min.carried(&min.mean_powers(), &next.response);
                next.add(&powers, min.sounding_s);
            }
        }
    }

    /// The newest `seconds` of sound, with one part for each analysis. None is empty.
    pub(crate) fn parts(&self, seconds: f64) -> Vec<Part> {
        let (mut parts, mut left_s) = (Vec::new(), seconds);
        let recent = self.slots.values().rev().map(|slot| &slot.counted.part);
        for part in recent.chain(&self.older).filter(|part| part.sounding_s > 0.0) {
            part.add_to(&mut parts, (left_s / part.sounding_s).min(1.0));
            left_s -= part.sounding_s;
            if left_s <= 0.0 {
                break;
            }
        }
        parts
    }

    /// Over the newest `seconds` of sound, as `onto` would read it. `None` until there is sound.
    pub(crate) fn mean(&self, seconds: f64, onto: &FilterResponse) -> Option<Vec<f32>> {
        blend(&self.parts(seconds), onto, Part::mean_powers)
    }
}

/// The mean of the parts' curves, weighted by their times, as `onto` would read it.
pub(crate) fn blend(
    parts: &[Part],
    onto: &FilterResponse,
    mut curves_of: impl FnMut(&Part) -> Vec<f32>,
) -> Option<Vec<f32>> {
    let bins = onto.grid.frequencies_hz.len();
    let (mut sums, mut weights_s) = (Vec::new(), vec![0.0; bins]);
    for part in parts {
        // Beyond its own bins, a part counts only until one that has those frequencies comes.
        let analysed_hz = part.response.grid.analysed_hz();
        let analysed = onto.grid.points_within(analysed_hz.start, analysed_hz.end);
        let weight_s =
            |bin: usize| part.sounding_s * if analysed.contains(&bin) { 1.0 } else { 1e-15 };
        let powers = part.carried(&curves_of(part), onto);
        sums.resize(powers.len(), 0.0);
        for ((sum, power), bin) in sums.iter_mut().zip(powers).zip((0..bins).cycle()) {
            *sum += weight_s(bin) * f64::from(power);
        }
        weights_s.iter_mut().enumerate().for_each(|(bin, total_s)| *total_s += weight_s(bin));
    }
    let means =
        sums.iter().zip(weights_s.iter().cycle()).map(|(sum, total_s)| (sum / total_s) as f32);
    (!parts.is_empty()).then(|| means.collect())
}
