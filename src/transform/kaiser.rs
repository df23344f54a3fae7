//! Kaiser's window, which shapes both the decimator and the shared route's interpolation.

/// I₀(β·√(1 − x²)) / I₀(β), continued smoothly past |x| = 1.
pub(super) fn kaiser(beta: f64, x: f64) -> f64 {
    bessel_i0_of_root(beta * beta * (1.0 - x * x)) / bessel_i0_of_root(beta * beta)
}

/// The Fourier transform of `kaiser` over −1 ≤ x ≤ 1, for |`radians_per_unit`| < β.
pub(super) fn kaiser_spectrum(beta: f64, radians_per_unit: f64) -> f64 {
    let root = (beta * beta - radians_per_unit * radians_per_unit).sqrt();
    2.0 * root.sinh() / root / bessel_i0_of_root(beta * beta)
}

/// I₀(√square), exact to rounding for arguments up to 20.
fn bessel_i0_of_root(square: f64) -> f64 {
    (1..=40).rev().fold(1.0, |sum, k| 1.0 + sum * square / f64::from(4 * k * k))
}
