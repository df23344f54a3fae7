//! Which peaks get a label.
