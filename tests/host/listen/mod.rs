//! Listen, the one exception to untouched audio. `Engine::pass` fails on any allocation or free.

mod endings;
mod session;
mod sounds;
mod system;
