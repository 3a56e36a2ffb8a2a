//! What decides, at each node, how much diffusion and viscosity it gets.

pub mod detector;
pub mod mixing;
pub mod quantity;
pub mod sensing;
pub mod sensors;
