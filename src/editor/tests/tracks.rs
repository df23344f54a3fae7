//! Linked tracks in one picture, and masking.
