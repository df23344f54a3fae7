//! Instances that watch each other.
