//! Takes a host's place in tests and benchmarks.

use std::sync::Mutex;

use nice_plug::context::gui::GuiContextInner;
use nice_plug::prelude::{ParamPtr, PluginApi, PluginState};

use crate::threads::lock;

/// Applies each change at once.
#[derive(Default)]
pub(crate) struct MockHost {
    /// `(` for the start of a gesture, `=` for a change and `)` for the end.
    pub(super) calls: Mutex<String>,
}

impl GuiContextInner for MockHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {
        lock(&self.calls).push('(');
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        lock(&self.calls).push('=');
        // SAFETY: the caller promises that the parameter is alive.
        unsafe { param._internal_set_normalized_value(normalized) };
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {
        lock(&self.calls).push(')');
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor leaves state to the plugin")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the editor leaves state to the plugin")
    }

    fn request_restart(&self) {}
}
