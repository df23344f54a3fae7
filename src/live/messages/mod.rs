//! What the editor and the worker say to each other.

pub(super) mod cutting;
pub(super) mod event;
pub(super) mod feed;
pub(super) mod latest;
pub(super) mod overview;
pub(super) mod pair;
pub(super) mod request;
pub(super) mod status;
pub(super) mod stretch;
