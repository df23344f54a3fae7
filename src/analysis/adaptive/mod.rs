//! The adaptive window.
