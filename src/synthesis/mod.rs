//! From coefficients back to sound: mathematics with no threads, files or GUI.
//!
//! - [`invert`] finds the signal whose transform is nearest to given [`Coefficients`].
//! - [`NoteBasis`] is an orthonormal basis with one band per semitone.

#[cfg(feature = "cli")]
pub(crate) mod demo;
mod filter_bank;
mod inversion;
mod notes;

pub use filter_bank::{Coefficients, FilterBank, Padding};
#[cfg(feature = "cli")]
pub(crate) use inversion::working_bytes;
pub use inversion::{Inversion, InvertError, invert};
pub use notes::{NoteBand, NoteBasis, NoteBasisError, Tile};

/// The shortest even length of at least `samples` with no prime factor above 5.
pub(crate) fn fast_fft_length(samples: usize) -> usize {
    let powers = |base: usize| {
        std::iter::successors(Some(1), move |power| (*power < samples).then(|| power * base))
    };
    powers(5)
        .flat_map(|fives| powers(3).filter_map(move |threes| threes.checked_mul(fives)))
        .filter_map(|odd| odd.checked_mul(samples.div_ceil(odd).next_power_of_two().max(2)))
        .min()
        .unwrap_or(samples)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fast_length_is_the_next_even_product_of_small_primes() {
        let is_fast = |length: &usize| {
            length.is_multiple_of(2) && 30_u128.pow(12).is_multiple_of(*length as u128)
        };
        for samples in 0..3000 {
            assert_eq!(Some(fast_fft_length(samples)), (samples.max(1)..).find(is_fast));
        }
    }
}
