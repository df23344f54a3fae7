//! A peaking equaliser's response, as an analysis filter reads it.
//!
//! Its power gain is 1 + boost / (1 + u²), with u = pole Q · (f / f₀ − f₀ / f).

use std::f64::consts::{LN_10, PI};

use super::cells::Cell;
use super::resonance::Resonance;

pub(super) const DB_PER_NEPER: f64 = 10.0 / LN_10;
/// A Hann filter's power response at each quarter of its noise bandwidth, scaled to a sum of 1.
const FILTER: [f64; 9] = [0.0073, 0.0414, 0.1188, 0.2078, 0.2494, 0.2078, 0.1188, 0.0414, 0.0073];

#[derive(Clone, Copy)]
pub(super) struct Bell {
    pub(super) centre_hz: f64,
    pub(super) boost: f64,
    /// The centre over the width of the added power.
    pub(super) pole_q: f64,
    /// A digital bell is squeezed towards half of this. An analogue one has none.
    pub(super) sample_rate_hz: Option<f64>,
}

impl Bell {
    pub(super) fn new(centre_hz: f64, height_db: f64, q: f64) -> Self {
        let gain = (height_db / DB_PER_NEPER).exp();
        Self { centre_hz, boost: gain - 1.0, pole_q: q * gain.powf(0.25), sample_rate_hz: None }
    }

    pub(super) fn height_db(&self) -> f64 {
        DB_PER_NEPER * self.boost.ln_1p()
    }

    /// At half the height in dB.
    pub(super) fn q(&self) -> f64 {
        self.pole_q / (1.0 + self.boost).powf(0.25)
    }

    pub(super) fn resonance(&self) -> Resonance {
        Resonance { frequency_hz: self.centre_hz, height_db: self.height_db(), q: Some(self.q()) }
    }

    /// The gain in dB that a cell reads, and its derivatives by the logarithms of the centre, the
    /// boost and the pole Q.
    pub(super) fn read(&self, cell: &Cell) -> (f64, [f64; 3]) {
        let (mut ratio, mut pole_q, mut stretch) = (cell.hz / self.centre_hz, self.pole_q, 1.0);
        if let Some(rate_hz) = self.sample_rate_hz {
            // The bilinear transform, with the width at the centre kept.
            let [at, centre] = [cell.hz, self.centre_hz].map(|hz| (PI * hz / rate_hz).min(1.57));
            ratio = at.tan() / centre.tan();
            stretch = 2.0 * centre / (2.0 * centre).sin();
            pole_q /= stretch;
        }
        let (middle, slope) =
            (pole_q * (ratio - 1.0 / ratio), stretch * pole_q * (ratio + 1.0 / ratio));
        let step = slope * cell.bandwidth_hz / (4.0 * cell.hz);
        // Where the bell is smooth across the filter, one point does.
        let filter: &[f64] = if step < 0.03 * (1.0 + middle.abs()) { &[1.0] } else { &FILTER };
        let (mut shape, mut by_centre, mut by_pole_q) = (0.0, 0.0, 0.0);
        for (tap, weight) in filter.iter().enumerate() {
            let u = middle + step * (tap as f64 - (filter.len() / 2) as f64);
            let response = 1.0 / (1.0 + u * u);
            let fall = 2.0 * weight * u * response * response;
            shape += weight * response;
            by_centre += fall * slope;
            by_pole_q -= fall * u;
        }
        let gain = 1.0 + self.boost * shape;
        let scale = DB_PER_NEPER * self.boost / gain;
        (DB_PER_NEPER * gain.ln(), [scale * by_centre, scale * shape, scale * by_pole_q])
    }
}
