//! What a sound card's callback runs. Nothing in it allocates, frees, locks or waits.
//!
//! ```text
//! Clip ──▶ Deck ──▶ Monitor ──▶ Sound ──▶ card
//!           └──▶ a tap for each part, then the sum's
//! ```

mod clip;
mod controls;
mod deck;
mod engine;
mod fade;
mod song;
mod sound;

pub(super) use clip::{Clip, Part};
pub(super) use controls::Controls;
pub(super) use deck::Deck;
pub(super) use engine::Engine;
pub(super) use song::ClipSong;
pub(super) use sound::{CardFormat, Sound};
