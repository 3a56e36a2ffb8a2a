//! The terms of the discrete equations. Each operator is a loop over [`terms`].

mod back_pressure;
mod boundary;
mod frame_flux;
mod hoop_flux;
mod hoop_stress;
mod mass;
mod nodal;
mod source;
mod term;
pub mod transport;
mod turning;
mod viscosity;
mod vortex;

use nodal::Nodal;
use term::Term;

/// Transport is first, because it begins the rows and finds the switches that the others read.
pub fn terms<const D: usize, const M: usize>() -> &'static [&'static dyn Term<D, M>] {
    &[
        &transport::Transport,
        &viscosity::Viscosity,
        &hoop_flux::HoopFlux,
        &Nodal(hoop_stress::HoopStress),
        &frame_flux::FrameFlux,
        &Nodal(turning::Turning),
        &Nodal(boundary::WeakBoundary),
        &Nodal(source::Sources),
        &vortex::VortexResponse,
        &back_pressure::BackPressureResponse,
        &mass::Mass,
    ]
}
