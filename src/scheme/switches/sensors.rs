//! The sensors of the `roe` scheme that add diffusion or take it away. The first four look at the dilatation ∇·v,
//! and are exactly 0 in gentle flow.
//!
//! - Roe's diffusion gives negative states near vacuum. Where gas expands by about the speed of sound across one cell,
//!   or in transient flow is compressed by as much, β turns the diffusion nearly scalar and of first order.
//! - Ahead of a hypersonic shock the pressure is a tiny part of the energy, so the foot of the shock is of first order.
//! - A fast steady expansion has no shock, so the detector is all but off. Diffusion would leave a hot wall layer.
//! - A strong steady shock gets the viscosity ν of `terms/viscosity.rs`, in proportion to the compression.
//! - Errors of total pressure behind a bow shock are as large as the head that is left near the nose. Slow gas in a
//!   supersonic flow therefore gets some diffusion of first order, without which a ring vortex forms there.
//! - Separated gas gets the viscosity of `mixing.rs`.

use crate::gas::{LocalGas, RoeState};
use crate::numbers::{Batched, Dual, LANES, Lanes, Real, Simd, dot, each, smooth_step};
use crate::scheme::equations::Equations;
use crate::scheme::smooth::smooth_or;
use crate::tuning::sensors::*;

#[derive(Clone, Copy)]
pub struct Sensors<T> {
    /// The least α.
    first_order: T,
    /// The share of the detector that is switched off.
    fan: T,
    scalar: T,
    viscosity: T,
}

impl<T: Real> Sensors<T> {
    #[inline(always)]
    pub fn off() -> Self {
        Sensors { first_order: T::zeroed(), fan: T::zeroed(), scalar: T::zeroed(), viscosity: T::zeroed() }
    }
}

impl<V: Simd> Sensors<V> {
    /// In a lane where the total is 0, so are all sensors and their derivatives.
    #[inline(always)]
    pub fn total(&self) -> Lanes {
        (self.first_order + self.fan + self.viscosity).store()
    }
}

/// All that the sensors read of the gradient of w. It is linear in that gradient.
#[derive(Clone, Copy)]
pub struct SensedGradients<T, const D: usize> {
    /// ρ ∇·v.
    pub mass_dilatation: T,
    /// γ ∇p.
    pub pressure: [T; D],
}

/// ρ ∇·v.
#[inline(always)]
fn mass_dilatation<T: Real, const D: usize, const M: usize>(velocity: &[T; D], gradient: &[[T; M]; D]) -> T {
    let mut dilatation = -dot(velocity, &each!(d => gradient[d][0]));
    for (d, along) in gradient.iter().enumerate() {
        dilatation = dilatation + along[1 + d];
    }
    dilatation
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    /// Most nodes lie below every threshold whatever the direction, which saves the roots and divisions.
    #[inline(always)]
    pub(in crate::scheme) fn may_sense(
        &self,
        node: usize,
        gas: &LocalGas<f64, D, M>,
        gradient: &[[f64; M]; D],
    ) -> bool {
        let Some(shape) = self.discretisation.shapes.get(node) else { return false };
        let longest_squared = (0..D).map(|d| shape.extent[d][d]).sum::<f64>();
        let most_strain_squared = mass_dilatation(&gas.velocity(), gradient).squared() * longest_squared;
        most_strain_squared >= GENTLE * GENTLE * gas.impedance_squared()
            || (self.parameters.regime.viscosity > 0.0
                && gas.relative(self.mesh_velocity(node)).mach_squared() < SLOW_MACH[1])
            || self.parameters.active_mixing().is_some_and(|mixing| mixing.may_act(gas))
    }

    #[inline(always)]
    pub(in crate::scheme) fn sensed_gradients<T: Real>(
        &self,
        state: &RoeState<T, D>,
        gradient: &[[T; M]; D],
    ) -> SensedGradients<T, D> {
        SensedGradients {
            mass_dilatation: mass_dilatation(&state.velocity, gradient),
            pressure: each!(d => self.parameters.gas.pressure_change(state, &gradient[d])),
        }
    }

    /// With one of `nodes` in each lane.
    #[inline(always)]
    pub(in crate::scheme) fn sensors<T: Batched>(
        &self,
        nodes: [usize; LANES],
        gas: &LocalGas<T, D, M>,
        gradients: &SensedGradients<T, D>,
        mixing_length: T,
    ) -> Sensors<T> {
        let (regime, geometry) = (self.parameters.regime, self.geometry());
        if !regime.is_steady_roe {
            let width =
                each!(lane => 2.0 * geometry.mass[nodes[lane]] * self.discretisation.row_scale[nodes[lane]]);
            let strain = gradients.mass_dilatation * T::load(&width) / gas.impedance_squared().sqrt();
            let scalar =
                smooth_step(strain, TRANSIENT_EXPANSION) + smooth_step(-strain, TRANSIENT_COMPRESSION);
            return Sensors { first_order: scalar, scalar, ..Sensors::off() };
        }
        let shapes = &self.discretisation.shapes;
        let extent =
            each!(row => each!(column => T::load(&each!(lane => shapes[nodes[lane]].extent[row][column]))));
        self.steady_sensors(
            (gas, self.mesh_velocities(nodes)),
            gradients,
            mixing_length,
            T::load(&each!(lane => geometry.size[nodes[lane]])),
            &extent,
        )
    }

    /// Where the cells have this `size` and `extent`, and the mesh has this velocity.
    #[inline(always)]
    pub(in crate::scheme) fn steady_sensors<T: Real>(
        &self,
        (local, mesh_velocity): (&LocalGas<T, D, M>, Option<[T; D]>),
        gradients: &SensedGradients<T, D>,
        mixing_length: T,
        size: T,
        extent: &[[T; D]; D],
    ) -> Sensors<T> {
        let (gas, regime, u) = (self.parameters.gas, self.parameters.regime, &local.u);
        let state = local.roe_state().relative(mesh_velocity);
        let (speed_squared, sound_squared) =
            (dot(&state.velocity, &state.velocity), gas.sound_squared(&state));

        // The slope is ∇p / p. Its direction picks the length of the cell, which may be thin in another.
        let factor = (u[0] * sound_squared).recip();
        let slope: [T; D] = each!(d => gradients.pressure[d] * factor);
        let rise = (dot(&slope, &each!(d => dot(&slope, &extent[d]))) + FLAT_PRESSURE.squared()).sqrt();
        let flat_squared = (T::constant(FLAT_PRESSURE) / size).squared();
        let inverse_slope_squared = (dot(&slope, &slope) + flat_squared).recip();
        let length = rise * inverse_slope_squared.sqrt();
        let velocity_change = gradients.mass_dilatation * length * (factor * sound_squared);
        let strain = velocity_change * (factor * u[0]).sqrt();

        let scalar = smooth_step(strain, STEADY_EXPANSION);
        let mach_squared = speed_squared * factor * u[0];
        let alignment = dot(&slope, &state.velocity).squared() * inverse_slope_squared
            / (speed_squared + state.enthalpy * STAGNANT);
        let foot = smooth_step(rise, FOOT_PRESSURE)
            * smooth_step(-strain, FOOT_STRAIN)
            * smooth_step(mach_squared, FOOT_MACH)
            * smooth_step(alignment, FOOT_ALIGNMENT);

        // The critical speed of sound, unlike the local one, is the same throughout a shock.
        let critical = gas.model.critical_sound_squared(state.enthalpy).sqrt();
        let excess = (-velocity_change - critical * VISCOUS_THRESHOLD).at_least(T::zeroed());
        let rounded = excess.squared() * excess / (excess.squared() + (critical * VISCOUS_ONSET).squared());
        let is_solid = D == 3 || self.geometry().revolution.is_some();
        let slow = smooth_step(mach_squared, SLOW_MACH).complement()
            * (SLOW_DAMPING[usize::from(is_solid)] * regime.viscosity);
        let mixing = match self.parameters.active_mixing() {
            Some(mixing) => mixing.viscosity(local, mixing_length),
            None => T::zeroed(),
        };
        Sensors {
            first_order: smooth_or(smooth_or(scalar, foot), slow),
            // Without a fade, the detector must be 1 at every extremum.
            fan: smooth_step(strain, FAN_STRAIN)
                * smooth_step(mach_squared, FAN_MACH)
                * if self.parameters.settings.fade > 0.0 { FAN_RELIEF } else { 0.0 },
            scalar,
            // Oblique shocks leave no slow gas for streaks to disturb, and stay sharp.
            viscosity: rounded * alignment.squared() * size * (VISCOSITY * regime.viscosity) + mixing,
        }
    }

    /// ∂α/∂`detector` at a node whose sensors are off.
    #[inline(always)]
    pub(in crate::scheme) fn alpha_by_detector(&self) -> f64 {
        self.switches(Dual::<f64, 1>::variable(0.0, 0), Sensors::off())[0].slope[0]
    }

    /// The node's [α, β, `detector`, ν], from the shock detector, the sensors and the homotopy.
    #[inline(always)]
    pub(in crate::scheme) fn switches<T: Real>(&self, detector: T, sensors: Sensors<T>) -> [T; 4] {
        let [low_order, scalar] =
            [self.parameters.homotopy.low_order, self.parameters.homotopy.scalar].map(T::constant);
        // The homotopy's scalar diffusion belongs to `roe` alone.
        let scalar = if self.discretisation.shapes.is_empty() { T::zeroed() } else { scalar };
        let least_alpha = smooth_or(sensors.first_order, scalar);
        let alpha = smooth_or(smooth_or(detector * sensors.fan.complement(), least_alpha), low_order);
        [alpha, smooth_or(sensors.scalar, scalar), detector, sensors.viscosity]
    }
}
