//! Each engine behind one interface: a hop in, a frame of magnitudes out.

use basilar::transform::Transform;
use cqt_rs::{Cqt, CqtParams, CqtStream};
use realfft::num_complex::Complex32;

use crate::case::{Case, MAX_HZ, MIN_HZ};
use crate::dense::{Filter, Matrix};
use crate::timing::build_ms;

/// Takes one hop, and hands over the magnitudes of each frame that it completes.
pub type Push = Box<dyn FnMut(&[f32], &mut dyn FnMut(&[f32]))>;

pub struct Contender {
    pub name: &'static str,
    /// Its own reading of the definition, against which its error is measured.
    pub filters: Vec<Filter>,
    /// Samples after a frame's time before the frame comes out.
    pub delay_samples: usize,
    pub build_ms: f64,
    pub kernel_bytes: usize,
    /// Starts a new stream, whose frames count from 0.
    pub start: Box<dyn Fn() -> Push>,
}

pub fn basilar(case: Case) -> Contender {
    let settings = case.settings();
    let (build_ms, transform) = build_ms(|| {
        Transform::new(&settings, case.rate_hz, case.hop_samples).expect("valid settings")
    });
    Contender {
        name: "Basilar, frame",
        filters: Filter::right_aligned(transform.bins(), case.rate_hz),
        delay_samples: transform.lookahead_samples(),
        build_ms,
        kernel_bytes: transform.kernel_bytes(),
        start: Box::new(move || {
            let mut transform = transform.clone();
            let mut magnitudes = vec![0.0; transform.bins().len()];
            Box::new(move |hop, on_frame| {
                transform.push(hop, |_, coefficients| {
                    for (magnitude, value) in magnitudes.iter_mut().zip(coefficients) {
                        *magnitude = value.norm_sqr().sqrt();
                    }
                    on_frame(&magnitudes);
                });
            })
        }),
    }
}

pub fn cqt_rs(case: Case, is_accurate: bool) -> Contender {
    let mut builder = CqtParams::builder(case.rate_hz as u32, MIN_HZ as f32, MAX_HZ as f32)
        .bins_per_octave(case.bins_per_octave as usize)
        .max_kernel_length(case.max_window_samples);
    if is_accurate {
        builder = builder.multirate(false).sparsity(1e-4);
    }
    let params = builder.build().expect("valid settings");
    let (build_ms, cqt) = build_ms(|| Cqt::new(params.clone()));
    Contender {
        name: if is_accurate { "cqt-rs, accurate" } else { "cqt-rs, default" },
        filters: cqt_rs_filters(case, &cqt),
        delay_samples: cqt.latency_samples(),
        build_ms,
        kernel_bytes: cqt.num_nonzeros() * size_of::<Complex32>(),
        start: Box::new(move || {
            let cqt = cqt.clone();
            let mut stream = CqtStream::new(&cqt, case.hop_samples).expect("a valid hop");
            Box::new(move |hop, on_frame| stream.push(&cqt, hop, |frame| on_frame(frame)))
        }),
    }
}

/// cqt-rs centres a periodic Hann window, and rounds its length at each octave's own rate.
fn cqt_rs_filters(case: Case, cqt: &Cqt) -> Vec<Filter> {
    let octaves = cqt.kernels().zip(cqt.frame_spans());
    let lengths = octaves.flat_map(|(kernel, span)| {
        kernel.lengths().iter().map(move |&length| (length, span / kernel.fft_length()))
    });
    let filter = |(bin, (length, stride)): (usize, (usize, usize))| Filter {
        cycles_per_sample: MIN_HZ * (bin as f64 / f64::from(case.bins_per_octave)).exp2()
            / case.rate_hz,
        period_samples: length * stride,
        samples_before: length.div_ceil(2) * stride,
    };
    lengths.enumerate().map(filter).collect()
}

pub fn dense_matrix(case: Case) -> Contender {
    let bins = case.settings().bins(case.rate_hz).expect("valid settings");
    let filters = Filter::right_aligned(&bins, case.rate_hz);
    let (build_ms, matrix) = build_ms(|| Matrix::new(&filters));
    Contender {
        name: "dense matrix",
        filters,
        delay_samples: 0,
        build_ms,
        kernel_bytes: matrix.bytes(),
        start: Box::new(move || {
            let mut matrix = matrix.clone();
            let mut has_begun = false;
            Box::new(move |hop, on_frame| {
                if !std::mem::replace(&mut has_begun, true) {
                    on_frame(matrix.push(&[]));
                }
                on_frame(matrix.push(hop));
            })
        }),
    }
}
