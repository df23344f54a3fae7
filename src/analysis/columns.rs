//! The last step of an analyzer: calibrating a column and handing it over.

use super::Drawn;
use super::adaptive::AdaptiveBank;
use super::reassignment::Sharpener;
use super::stereo::PanMeter;
use crate::transform::Engine;

/// Where each bin has one window, the panorama that gave the places comes too.
pub(crate) type OnColumn<'a> = &'a mut dyn FnMut(Drawn, Option<&PanMeter>);

#[derive(Clone)]
pub(super) struct Columns {
    bin_count: usize,
    /// Like `power`, with room for an engine to overshoot.
    gains: Vec<f32>,
    power: Vec<f32>,
    pan_meter: Option<PanMeter>,
    /// Earlier ones only fill the panorama's mean.
    first_column: u64,
}

impl Columns {
    pub(super) fn new(bin_gains: impl ExactSizeIterator<Item = f32>) -> Self {
        let bin_count = bin_gains.len();
        let power = Engine::power_buffer(bin_count);
        let mut gains = power.clone();
        gains.iter_mut().zip(bin_gains).for_each(|(slot, gain)| *slot = gain);
        Self { bin_count, gains, power, pan_meter: None, first_column: 0 }
    }

    pub(super) fn measure_positions(&mut self, hop_s: f64) {
        self.pan_meter = Some(PanMeter::new(self.bin_count, hop_s));
    }

    /// Makes `column` the next one out. Returns the first that must be worked out for it.
    pub(super) fn seek(&mut self, column: u64) -> u64 {
        self.first_column = column;
        column.saturating_sub(self.pan_meter.as_mut().map_or(0, PanMeter::restart) as u64)
    }

    pub(super) fn fixed(&mut self, engine: &mut Engine, on_column: OnColumn) {
        match &mut self.pan_meter {
            Some(pan_meter) => pan_meter.measure(engine, &self.gains, &mut self.power),
            None => engine.mean_power(&self.gains, &mut self.power),
        }
        self.hand_over(engine.frame(), on_column);
    }

    pub(super) fn sharpened(
        &mut self,
        engine: &mut Engine,
        sharpener: &mut Sharpener,
        on_column: OnColumn,
    ) {
        let stereo = self.pan_meter.as_mut().map(|pan_meter| &mut pan_meter.newest);
        if let Some(index) = sharpener.add_frame(engine, &self.gains, &mut self.power, stereo) {
            self.pan_meter.iter_mut().for_each(|pan_meter| pan_meter.add(index as i64));
            self.hand_over(index, on_column);
        }
    }

    pub(super) fn adaptive(&mut self, bank: &AdaptiveBank, on_column: OnColumn) {
        let Some(settled) = bank.settled() else { return };
        let inputs = settled.powers.iter().zip(&self.gains);
        self.power.iter_mut().zip(inputs).for_each(|(out, (power, gain))| *out = power * gain);
        on_column(Drawn { powers: &self.power[..self.bin_count], ..settled }, None);
    }

    fn hand_over(&self, index: u64, on_column: OnColumn) {
        if index >= self.first_column {
            let (powers, pan_meter) = (&self.power[..self.bin_count], self.pan_meter.as_ref());
            let positions = pan_meter.map_or(&[][..], PanMeter::positions);
            on_column(Drawn { index, powers, chosen_windows: &[], positions }, pan_meter);
        }
    }
}
