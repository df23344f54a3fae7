//! The live path as a whole.
