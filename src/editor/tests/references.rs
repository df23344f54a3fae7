//! References, the difference view and smoothing.
