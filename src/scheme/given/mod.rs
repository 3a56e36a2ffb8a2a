//! What a case gives the equations: settings, boundary conditions and sources.

pub mod back_pressure;
pub mod conditions;
pub mod frame;
pub mod parameters;
pub mod radial_equilibrium;
pub mod regime;
pub mod settings;
pub mod source;
pub mod vortex;
