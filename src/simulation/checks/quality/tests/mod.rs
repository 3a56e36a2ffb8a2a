//! Each measure on made-up states: it must stay quiet on a right one, and fire on a wrong one.

mod scene;
mod stalls;
mod subsonic;
mod supersonic;
