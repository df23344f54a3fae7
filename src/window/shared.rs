//! What outlasts a window.

use std::sync::{Arc, Mutex};

use super::HostLink;
use super::size::Size;
use crate::editor::Editor;
use crate::listen::Control;

pub(super) struct Shared {
    pub(super) editor: Arc<Mutex<Editor>>,
    pub(super) size: Size,
    pub(super) link: Arc<HostLink>,
    /// Ends Listen without waiting for a frame.
    pub(super) listen: Control,
}
