//! Parameter changes in both directions. The host's are only stored, so they can come from the
//! audio thread.

use std::sync::Arc;

use nice_plug::context::gui::GuiContextInner;
use nice_plug::prelude::{ParamPtr, Params, PluginApi, PluginState};
use nice_plug::wrapper::vst3::vst3::{ComRef, Steinberg::Vst::*, Steinberg::kResultOk};

use super::host::{Edit, Host};
use crate::plugin::Saved;
use crate::window::HostLink;

pub(super) struct Parameters {
    list: Vec<(ParamID, ParamPtr)>,
    /// What the instance started with, in the same order.
    first_values: Vec<ParamValue>,
    link: Arc<HostLink>,
    host: Arc<Host>,
    /// The pointers lead into it.
    _saved: Arc<Saved>,
}

impl Parameters {
    /// `controller` knows the IDs, and lists them in the order of the map.
    pub(super) fn new(
        saved: Arc<Saved>,
        controller: &impl IEditControllerTrait,
        link: Arc<HostLink>,
        host: Arc<Host>,
    ) -> Self {
        let with_id = |(index, (_, param, _))| {
            // SAFETY: all zeros is a valid description, and the call fills it in.
            unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                controller.getParameterInfo(index, &mut info);
                (info.id, param)
            }
        };
        let list: Vec<_> = (0..).zip(saved.param_map()).map(with_id).collect();
        // SAFETY: the ID is the controller's own.
        let first_values = list.iter().map(|(id, _)| unsafe { controller.getParamNormalized(*id) });
        Self { first_values: first_values.collect(), list, link, host, _saved: saved }
    }

    pub(super) fn first_value(&self, index: i32) -> Option<ParamValue> {
        self.first_values.get(usize::try_from(index).ok()?).copied()
    }

    /// Returns whether the ID and the value are valid.
    pub(super) fn set(&self, id: ParamID, value: ParamValue) -> bool {
        let found = self.list.iter().find(|(known, _)| *known == id && value.is_finite());
        if let Some((_, param)) = found {
            // SAFETY: the parameter is alive, and its value is atomic.
            unsafe { param._internal_set_normalized_value(value.clamp(0.0, 1.0) as f32) };
            self.link.request_frame();
        }
        found.is_some()
    }

    /// Takes each parameter's last value in a block.
    pub(super) fn update(&self, changes: ComRef<IParameterChanges>) {
        // SAFETY: the host's list is alive, and is asked only for entries that it has.
        unsafe {
            let queues = (0..changes.getParameterCount())
                .filter_map(|index| ComRef::from_raw(changes.getParameterData(index)));
            for queue in queues {
                let (last, mut offset, mut value) =
                    (queue.getPointCount().saturating_sub(1), 0, 0.0);
                if last >= 0 && queue.getPoint(last, &mut offset, &mut value) == kResultOk {
                    self.set(queue.getParameterId(), value);
                }
            }
        }
    }

    fn edit(&self, param: ParamPtr, edit: Edit) {
        if let Some((id, _)) = self.list.iter().find(|(_, known)| *known == param) {
            self.host.edit(*id, edit);
        }
    }
}

impl GuiContextInner for Parameters {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.edit(param, Edit::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.edit(param, Edit::Value(normalized.into()));
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.edit(param, Edit::End);
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor leaves state to the plugin")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the editor leaves state to the plugin")
    }

    fn request_restart(&self) {}
}
