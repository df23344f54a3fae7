//! Times the live path for `cargo xtask bench`. This is no part of the library's API.

mod editor;
mod redraw;
mod song;
mod worker;

pub use editor::{
    Compared, FrameCost, TracksCost, comparison_shares, editor_frame_cost, tracks_cost,
};
pub use redraw::{Coloring, RedrawCost, redraw_cost};
pub use song::{LookCost, SongBench};
pub use worker::{Load, Setting, View, audio_thread_and_copy_s};
