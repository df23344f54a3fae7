//! Users' presets, A/B and undo.
