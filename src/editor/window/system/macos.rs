//! macOS, where baseview passes unused keys up to the host by itself, and hidden views get no frames.

use baseview::WindowContext;
use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::NativeSize;
use objc2::rc::Retained;
use objc2::{ClassType, MainThreadMarker, sel};
use objc2_app_kit::{NSColor, NSTextField, NSView};
use objc2_foundation::{NSPoint, NSRect, NSSize, NSString};

use crate::editor::window::keys::UsedKeys;

/// baseview calls this method of macOS 14 without asking, and a missing one aborts the host.
pub(crate) fn check_version() -> Result<(), String> {
    match NSView::class().responds_to(sel!(displayLinkWithTarget:selector:)) {
        true => Ok(()),
        false => Err("It needs macOS 14 or later".to_owned()),
    }
}

/// Hosts count in points, so the scale matters only once the window reports it.
pub(crate) fn scale(_parent: Option<ParentWindowHandle>) -> f64 {
    1.0
}

pub(crate) struct SystemWindow;

impl SystemWindow {
    pub(crate) fn new(_: &WindowContext, _is_hosted: bool) -> Self {
        Self
    }

    pub(crate) fn is_hidden(&self) -> Result<bool, String> {
        Ok(false)
    }

    /// A view that got a press always gets the release.
    pub(crate) fn has_lost_pointer(&self) -> bool {
        false
    }

    pub(in crate::editor::window) fn use_keys(&self, window: &WindowContext, keys: UsedKeys) {
        if keys != UsedKeys::None {
            // A view that is closing cannot take the focus, and needs none.
            _ = window.focus();
        }
    }

    pub(in crate::editor::window) fn pass_keys_on(&self, _: UsedKeys) {}
}

pub(crate) struct Notice(Retained<NSTextField>);

impl Notice {
    pub(crate) fn show(
        parent: ParentWindowHandle,
        size: NativeSize<u32>,
        _scale: f64,
        text: &str,
    ) -> Result<Self, &'static str> {
        let ParentWindowHandle::AppKitNsView(parent) = parent else { return Err("not a view") };
        let main_thread = MainThreadMarker::new().ok_or("not on the main thread")?;
        let text = NSString::from_str(&format!("\n\n{text}"));
        let label = NSTextField::wrappingLabelWithString(&text, main_thread);
        label.setFrame(NSRect::new(
            NSPoint::ZERO,
            NSSize::new(size.width.into(), size.height.into()),
        ));
        label.setDrawsBackground(true);
        label.setBackgroundColor(Some(&NSColor::windowBackgroundColor()));
        // SAFETY: the host keeps its view alive while the editor is open.
        unsafe { parent.cast::<NSView>().as_ref() }.addSubview(&label);
        Ok(Self(label))
    }
}

impl Drop for Notice {
    fn drop(&mut self) {
        self.0.removeFromSuperview();
    }
}
