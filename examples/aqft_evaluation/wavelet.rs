//! The paper's section 3: a full wavelet packet tree of nine levels, by circular convolution.
//!
//! A block is padded with zeros to 512 or 1024 samples. A leaf then holds one or two values, so
//! the paper's Teager operator comes down to their squares.

use crate::Tone;
use crate::methods::local_maxima;

const LEVELS: u32 = 9;
/// Daubechies' low-pass filter with 16 vanishing moments.
const DB16: [f64; 32] = [
    0.003_189_220_925_348,
    0.034_907_714_323_673,
    0.165_064_283_488_853,
    0.430_312_722_846_004,
    0.637_356_332_083_789,
    0.440_290_256_886_357,
    -0.089_751_089_402_490,
    -0.327_063_310_527_918,
    -0.027_918_208_133_028,
    0.211_190_693_947_104,
    0.027_340_263_752_716,
    -0.132_388_305_563_810,
    -0.006_239_722_752_475,
    0.075_924_236_044_276,
    -0.007_588_974_368_858,
    -0.036_888_397_691_730,
    0.010_297_659_640_956,
    0.013_993_768_859_829,
    -0.006_990_014_563_414,
    -0.003_644_279_621_498,
    0.003_128_023_381_206,
    0.000_407_896_980_850,
    -0.000_941_021_749_360,
    0.000_114_241_520_039,
    0.000_174_787_245_225,
    -0.000_061_035_966_214,
    -0.000_013_945_668_988,
    0.000_011_336_608_661,
    -0.000_001_043_571_342,
    -0.000_000_736_365_679,
    0.000_000_230_878_409,
    -0.000_000_021_093_396,
];

pub fn tones(block: &[f32], sample_rate_hz: f64) -> Vec<Tone> {
    let energies = leaf_energies(block);
    let leaf_hz = sample_rate_hz / 2.0 / energies.len() as f64;
    let tone = |leaf: usize| Tone {
        frequency_hz: (leaf as f64 + 0.5) * leaf_hz,
        amplitude: (2.0 * energies[leaf] / block.len() as f64).sqrt(),
    };
    local_maxima(&energies).map(tone).collect()
}

/// From low to high.
fn leaf_energies(block: &[f32]) -> Vec<f64> {
    let mut nodes: Vec<f64> = block.iter().map(|&sample| sample.into()).collect();
    nodes.resize(block.len().next_power_of_two().max(1 << LEVELS), 0.0);
    let mut children = nodes.clone();
    for level in 0..LEVELS {
        let length = nodes.len() >> level;
        for (index, (node, pair)) in
            nodes.chunks(length).zip(children.chunks_mut(length)).enumerate()
        {
            let (first, second) = pair.split_at_mut(length / 2);
            // Decimation mirrors the spectrum of every other node.
            if index % 2 == 0 { split(node, first, second) } else { split(node, second, first) }
        }
        std::mem::swap(&mut nodes, &mut children);
    }
    nodes.chunks(nodes.len() >> LEVELS).map(|leaf| leaf.iter().map(|x| x * x).sum()).collect()
}

/// `node`'s length is a power of two.
fn split(node: &[f64], low: &mut [f64], high: &mut [f64]) {
    for (index, (low, high)) in low.iter_mut().zip(high).enumerate() {
        (*low, *high) = (0.0, 0.0);
        for (tap, (forward, backward)) in DB16.iter().zip(DB16.iter().rev()).enumerate() {
            let value = node[(2 * index + tap) & (node.len() - 1)];
            *low += forward * value;
            *high += if tap % 2 == 0 { backward * value } else { -backward * value };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_keeps_energy_and_puts_a_tone_in_its_own_leaf() {
        for cycles in [31, 150, 301, 420, 505] {
            let step = std::f32::consts::TAU * cycles as f32 / 1024.0;
            let block: Vec<f32> = (0..1024).map(|n| (step * n as f32 + 0.4).sin()).collect();
            let energies = leaf_energies(&block);
            assert!((energies.iter().sum::<f64>() - 512.0).abs() < 0.1);
            let loudest = (0..512).max_by(|&a, &b| energies[a].total_cmp(&energies[b])).unwrap();
            assert!(loudest.abs_diff(cycles) <= 1, "{loudest} for {cycles}");
        }
    }
}
