//! Which channel is which speaker, and so what it weighs.

use ebur128::Channel;

/// The speakers that a count of channels stands for, in WAV's order, with the layout's name.
/// Those beside the listener weigh 1.41, the LFE nothing, and all others 1.
pub(crate) fn speakers(channels: usize) -> Option<(&'static str, &'static [Channel])> {
    use Channel::{Center, Left, LeftSurround, Mm090, Mm135, Mp090, Mp135, Mp180};
    use Channel::{Right, RightSurround, Unused as Lfe};
    Some(match channels {
        1 => ("mono", &[Center]),
        2 => ("stereo", &[Left, Right]),
        3 => ("3.0", &[Left, Right, Center]),
        4 => ("quad", &[Left, Right, LeftSurround, RightSurround]),
        5 => ("5.0", &[Left, Right, Center, LeftSurround, RightSurround]),
        6 => ("5.1", &[Left, Right, Center, Lfe, LeftSurround, RightSurround]),
        7 => ("6.1", &[Left, Right, Center, Lfe, Mp180, Mp090, Mm090]),
        8 => ("7.1", &[Left, Right, Center, Lfe, Mp135, Mm135, Mp090, Mm090]),
        _ => return None,
    })
}
