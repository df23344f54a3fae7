//! The automatic level range.
