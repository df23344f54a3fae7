//! The `basilar` program, run as a user runs it.

#![allow(dead_code)] // TEMPORARY

mod support;
