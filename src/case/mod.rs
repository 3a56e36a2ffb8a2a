//! From TOML to validated settings, with errors that point at the line.
