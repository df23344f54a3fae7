//! Listen: the one time that Basilar changes the audio.
