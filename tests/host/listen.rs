//! Listen, the one time that the audio is changed.
