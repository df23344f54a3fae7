//! The pointer's icon.

use baseview::MouseCursor;
use egui::CursorIcon;

pub(super) fn mouse_cursor(icon: CursorIcon) -> MouseCursor {
    match icon {
        CursorIcon::Grabbing => MouseCursor::HandGrabbing,
        CursorIcon::PointingHand => MouseCursor::Hand,
        CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
        CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
        CursorIcon::ResizeVertical => MouseCursor::NsResize,
        CursorIcon::Text => MouseCursor::Text,
        _ => MouseCursor::Default,
    }
}
