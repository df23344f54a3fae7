//! Steinberg's example host never watches the highest descriptor in its run loop. Unless the plugin
//! gives it a higher one, that is its own, and it then hangs with no timers and no events.

use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsRawFd;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

/// A descriptor that is never ready. It is in the run loop until it is dropped.
pub(super) struct IdlePipe {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<IEventHandler>,
    _ends: (PipeReader, PipeWriter),
}

struct NoEvents;

impl Class for NoEvents {
    type Interfaces = (IEventHandler,);
}

impl IEventHandlerTrait for NoEvents {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {}
}

impl IdlePipe {
    pub(super) fn register(run_loop: ComPtr<IRunLoop>) -> Option<Self> {
        let (ends, handler) = (io::pipe().ok()?, ComWrapper::new(NoEvents).to_com_ptr()?);
        // SAFETY: the handler and the pipe live until the drop has taken them out again.
        let result = unsafe { run_loop.registerEventHandler(handler.as_ptr(), ends.0.as_raw_fd()) };
        (result == kResultOk).then(|| Self { run_loop, handler, _ends: ends })
    }
}

impl Drop for IdlePipe {
    fn drop(&mut self) {
        // SAFETY: `register` has registered it.
        unsafe { self.run_loop.unregisterEventHandler(self.handler.as_ptr()) };
    }
}
