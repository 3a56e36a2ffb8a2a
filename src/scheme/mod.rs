//! Detector, diffusion, mass and boundaries: the residual and its Jacobian, on slices.

mod settings;

pub use settings::{Component, Dissipation, Settings};
