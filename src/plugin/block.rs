//! Passes a host's block on, whatever its buffers are, and fits it to the layout for the framework.
//!
//! The framework trusts the host to give exactly the layout's channels. A host may give more or
//! fewer, or null for a bus that is off. A missing input counts as silence.

use std::ptr;

/// Bounds the spare buffers. Only blocks that lack an output need them.
const MAX_SPARE_FRAMES: usize = 1 << 16;

/// A pointer for each channel. Each is null, or good for the block's frames.
pub(super) type Channels<'a> = &'a [*mut f32];

/// # Safety
/// `pointers` is null, or holds `count` pointers for as long as the result is used.
pub(super) unsafe fn channels<'a>(pointers: *mut *mut f32, count: usize) -> Channels<'a> {
    // SAFETY: the caller's promise.
    if pointers.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(pointers, count) } }
}

/// Copies each input to its output, and silences outputs that have none.
///
/// # Safety
/// See [`Channels`].
pub(super) unsafe fn pass_through(inputs: Channels, outputs: Channels, frames: usize) {
    for (index, &output) in outputs.iter().enumerate().filter(|(_, output)| !output.is_null()) {
        // SAFETY: the caller's promise. The two may overlap, which `copy` allows.
        unsafe {
            match inputs.get(index).filter(|input| !input.is_null()) {
                Some(&input) if input == output => (),
                Some(&input) => ptr::copy(input, output, frames),
                None => ptr::write_bytes(output, 0, frames),
            }
        }
    }
}

/// A block for the framework to process in place.
pub(super) struct Fitted<'a> {
    pub(super) channels: &'a mut [*mut f32],
    /// How many of them the layout has as inputs.
    pub(super) inputs: usize,
}

/// Empty until the plugin has been activated.
#[derive(Default)]
pub(super) struct BlockAdapter {
    inputs: usize,
    /// One for each of the layout's outputs.
    pointers: Vec<*mut f32>,
    spare: Vec<f32>,
}

// SAFETY: the pointers are used only within the call that has set them.
unsafe impl Send for BlockAdapter {}

impl BlockAdapter {
    pub(super) fn new([inputs, outputs]: [usize; 2], max_frames: usize) -> Self {
        let spare = vec![0.0; outputs * max_frames.min(MAX_SPARE_FRAMES)];
        Self { inputs, pointers: vec![ptr::null_mut(); outputs], spare }
    }

    /// Passes the audio through. Returns `None` if there is nothing to analyse. It never allocates.
    ///
    /// # Safety
    /// See [`Channels`].
    pub(super) unsafe fn pass(
        &mut self,
        inputs: Channels,
        outputs: Channels,
        frames: usize,
    ) -> Option<Fitted<'_>> {
        let count = self.pointers.len();
        let is_mono_to_stereo = (self.inputs, count) == (1, 2);
        let mono = [inputs.first().copied().unwrap_or_default(); 2];
        let inputs = if is_mono_to_stereo && inputs.len() == 1 { &mono } else { inputs };

        let mut has_buffers = true;
        if let Some(outputs) = outputs.get(..count).filter(|outputs| are_distinct(outputs)) {
            self.pointers.copy_from_slice(outputs);
        } else if count * frames <= self.spare.len() {
            let spare = self.spare.as_mut_ptr();
            for (index, pointer) in self.pointers.iter_mut().enumerate() {
                *pointer = spare.wrapping_add(index * frames);
            }
            // SAFETY: the caller's promise, and the spare buffers have room.
            unsafe { pass_through(inputs, &self.pointers, frames) };
        } else {
            has_buffers = false;
        }
        // SAFETY: the caller's promise.
        unsafe { pass_through(inputs, outputs, frames) };
        let fitted = Fitted { channels: &mut self.pointers, inputs: self.inputs };
        (has_buffers && count > 0 && frames > 0).then_some(fitted)
    }
}

/// Hosts may give one buffer for all the channels that they discard.
fn are_distinct(channels: Channels) -> bool {
    let is_new = |(index, channel): (usize, &*mut f32)| {
        !channel.is_null() && !channels[..index].contains(channel)
    };
    channels.iter().enumerate().all(is_new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_track_whose_outputs_are_off_is_still_analysed_and_its_input_is_not_lent_out() {
        let (mut left, mut right) = ([1.0, 2.0], [3.0, 4.0]);
        let inputs = [left.as_mut_ptr(), right.as_mut_ptr()];
        let mut adapter = BlockAdapter::new([2, 2], 2);
        // SAFETY: all buffers have two frames.
        unsafe {
            let fitted = adapter.pass(&inputs, &[ptr::null_mut(); 2], 2).unwrap();
            assert!(fitted.channels.iter().all(|channel| !inputs.contains(channel)));
            let samples: Vec<_> = fitted.channels.iter().map(|at| *at.cast::<[f32; 2]>()).collect();
            assert_eq!(samples, [left, right]);
        }
    }
}
