//! The last step of an analyzer: calibrating a column and handing it over.

use super::adaptive::AdaptiveBank;
use super::column::{Column, OnColumn};
use super::reassignment::Sharpener;
use super::stereo::PanMeter;
use super::{Role, StereoPower};
use crate::transform::Frame;

/// What the columns are for.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "plugin"), expect(dead_code, reason = "only the editor has the others"))]
pub(super) enum Purpose {
    File,
    Live,
    Recording,
}

#[derive(Clone)]
pub(super) struct Output {
    bin_count: usize,
    /// Like `power`, with room for an engine to overshoot.
    gains: Vec<f32>,
    power: Vec<f32>,
    pan_meter: Option<PanMeter>,
    /// Earlier ones only fill the panorama's mean.
    first_column: u64,
    purpose: Purpose,
    stereo_powers: Vec<StereoPower>,
}

impl Output {
    pub(super) fn new(bin_gains: impl ExactSizeIterator<Item = f32>, purpose: Purpose) -> Self {
        let bin_count = bin_gains.len();
        let power = Frame::power_buffer(bin_count);
        let mut gains = power.clone();
        gains.iter_mut().zip(bin_gains).for_each(|(slot, gain)| *slot = gain);
        let (pan_meter, stereo_powers) = Default::default();
        Self { bin_count, gains, power, pan_meter, first_column: 0, purpose, stereo_powers }
    }

    /// Whether columns come early.
    pub(super) fn is_live(&self) -> bool {
        self.purpose == Purpose::Live
    }

    /// An adaptive bank has pan meters of its own, and gives no `hop_s`.
    pub(super) fn measure_positions(&mut self, hop_s: Option<f64>) {
        self.pan_meter = hop_s.map(|hop_s| PanMeter::new(self.bin_count, hop_s));
        if self.purpose != Purpose::File {
            self.stereo_powers.resize(self.bin_count, Default::default());
        }
    }

    /// Makes `column` the next one out. Returns the first that must be worked out for it.
    pub(super) fn seek(&mut self, column: u64) -> u64 {
        self.first_column = column;
        column.saturating_sub(self.pan_meter.as_mut().map_or(0, PanMeter::restart) as u64)
    }

    pub(super) fn fixed(&mut self, frame: Frame, on_column: OnColumn) {
        let index = frame.index;
        match &mut self.pan_meter {
            Some(pan_meter) => pan_meter.measure(frame, &self.gains, &mut self.power),
            None => frame.mean_power(&self.gains, &mut self.power),
        }
        self.hand_over(index, on_column);
    }

    pub(super) fn sharpened(
        &mut self,
        frame: Frame,
        sharpener: &mut Sharpener,
        on_column: OnColumn,
    ) {
        let stereo = self.pan_meter.as_mut().map(|pan_meter| &mut pan_meter.newest);
        if let Some(index) = sharpener.add_frame(frame, &self.gains, &mut self.power, stereo) {
            self.pan_meter.iter_mut().for_each(|pan_meter| pan_meter.add(index as i64));
            self.hand_over(index, on_column);
        }
    }

    pub(super) fn adaptive(&mut self, bank: &AdaptiveBank, on_column: OnColumn) {
        if self.is_live() {
            return self.live_adaptive(bank, on_column);
        }
        let Some(settled) = bank.settled() else { return };
        let inputs = settled.powers.iter().zip(&self.gains);
        self.power.iter_mut().zip(inputs).for_each(|(out, (power, gain))| *out = power * gain);
        on_column(Column { powers: &self.power[..self.bin_count], ..settled });
    }

    /// The gains of a live analyzer are all 1.
    fn live_adaptive(&mut self, bank: &AdaptiveBank, on_column: OnColumn) {
        for column in bank.settled().into_iter().chain(bank.changed_edge()) {
            on_column(Column { role: Role::Spectrogram, ..column });
        }
        let (powers, stereo_powers) = (&mut self.power[..self.bin_count], &mut self.stereo_powers);
        if let Some(index) = bank.whole_fixed(powers) {
            on_column(Column { index, powers, role: Role::Average, ..Column::default() });
        }
        bank.newest_fixed(powers, stereo_powers);
        let (index, role) = (bank.tick(), Role::Spectrum);
        on_column(Column { index, powers, stereo_powers, role, ..Column::default() });
    }

    fn hand_over(&mut self, index: u64, on_column: OnColumn) {
        if index < self.first_column {
            return;
        }
        let mut column =
            Column { index, powers: &self.power[..self.bin_count], ..Column::default() };
        if let Some(pan_meter) = &self.pan_meter {
            pan_meter.copy_newest(&mut self.stereo_powers);
            (column.positions, column.stereo_powers) = (pan_meter.positions(), &self.stereo_powers);
        }
        on_column(column);
    }
}
