//! What a case gives the equations: settings, boundary conditions and sources.

pub mod conditions;
pub mod parameters;
pub mod regime;
pub mod settings;
pub mod source;
pub mod vortex;
