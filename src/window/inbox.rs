//! What the host's main thread leaves for the window, so that it need not wait for a frame to end.

use crossbeam::atomic::AtomicCell;
use crossbeam::queue::SegQueue;
use keyboard_types::KeyboardEvent;
use nice_plug::editor::dpi::NativeSize;

use crate::editor::UsedKeys;

#[derive(Default)]
pub(super) struct Inbox {
    pub(super) size: AtomicCell<Option<NativeSize<u32>>>,
    /// Those that the host has offered, and the editor uses.
    pub(super) keys: SegQueue<KeyboardEvent>,
    /// As of the last frame.
    pub(super) used_keys: AtomicCell<UsedKeys>,
    pub(super) is_closing: AtomicCell<bool>,
}
