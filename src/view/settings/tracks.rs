//! Which tracks are linked, and how each is shown. A project stores these names.
