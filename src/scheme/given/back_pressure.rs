//! An outlet whose pressure follows the flow: to deliver a mass flow, to be in radial equilibrium, or both.

use super::radial_equilibrium::RadialEquilibrium;
use crate::fem::Geometry;
use crate::gas::{Ambient, Condition};
use crate::tuning::boundary::BACK_PRESSURE_RANGE;

/// The relative change of pressure by which a search takes its slope.
const PROBE: f64 = 1e-7;
/// Enough to bisect the whole range down to round-off.
const MOST_TRIALS: usize = 80;

/// What defines such an outlet on any grid. It has no units.
#[derive(Clone, Copy)]
pub struct OutletRule {
    pub boundary: u32,
    pub mass_flow: Option<f64>,
    /// For radial equilibrium: a point of the axis, and its direction.
    pub axis: Option<[[f64; 3]; 2]>,
}

#[derive(Clone)]
pub struct BackPressure<const D: usize> {
    pub rule: OutletRule,
    /// The outlet's patches on this rank, and what the case gives at each.
    pub patches: Vec<usize>,
    pub given: Vec<Ambient>,
    pub equilibrium: Option<RadialEquilibrium<D>>,
    /// The logarithm of the factor on the given pressure, at the state that was evaluated last.
    level: f64,
    /// Whether no pressure gave the mass flow at that state.
    pub is_choked: bool,
}

impl<const D: usize> BackPressure<D> {
    /// Collective.
    pub fn new<const M: usize>(
        rule: OutletRule,
        geometry: &Geometry<D>,
        boundaries: &[Condition<D, M>],
    ) -> Self {
        let own = |(patch, condition): (usize, &Condition<D, M>)| match *condition {
            Condition::PressureOutlet(given) if geometry.patches[patch].boundary == rule.boundary => {
                Some((patch, given))
            }
            _ => None,
        };
        let (patches, given): (Vec<_>, Vec<_>) = boundaries.iter().enumerate().filter_map(own).unzip();
        let equilibrium = rule.axis.map(|axis| RadialEquilibrium::new(geometry, &patches, axis));
        BackPressure { rule, patches, given, equilibrium, level: 0.0, is_choked: false }
    }

    /// Sets the outlet's conditions for the state `u`. `mass_flux` is that of a patch with a condition. Collective.
    pub(super) fn follow<const M: usize>(
        &mut self,
        geometry: &Geometry<D>,
        (u, boundaries): (&[[f64; M]], &mut [Condition<D, M>]),
        mass_flux: impl Fn(usize, &Condition<D, M>) -> f64,
    ) {
        let world = geometry.halo.world();
        let rises = self.equilibrium.as_ref().map_or(vec![0.0; self.patches.len()], |equilibrium| {
            let states = self.patches.iter().map(|&patch| &u[geometry.patches[patch].node as usize]);
            equilibrium.rises(world, states.enumerate().map(|(index, u)| equilibrium.gradient(index, u)))
        });
        let conditions = |level: f64| {
            let raised =
                move |(given, rise): (&Ambient, &f64)| given.at_pressure(given.pressure * level.exp() + rise);
            self.patches.iter().zip(self.given.iter().zip(&rises).map(raised).map(Condition::PressureOutlet))
        };
        if let Some(target) = self.rule.mass_flow {
            let flow = |level| {
                conditions(level).map(|(&patch, at)| mass_flux(patch, &at) * geometry.patches[patch].area())
            };
            let excess = |level: f64| {
                let mut flows = [level, level + PROBE].map(|level| flow(level).sum::<f64>() / target);
                world.sum_each(&mut flows);
                [flows[0] - 1.0, (flows[1] - flows[0]) / PROBE]
            };
            (self.level, self.is_choked) = falling_root(self.level, excess);
        }
        conditions(self.level).for_each(|(&patch, condition)| boundaries[patch] = condition);
    }
}

/// Newton's method within a bracket, to round-off, for a `function` that gives its value and its slope. If the value
/// is negative throughout, it gives the lower end and `true`.
fn falling_root(start: f64, function: impl Fn(f64) -> [f64; 2]) -> (f64, bool) {
    let least = -BACK_PRESSURE_RANGE.ln();
    let (mut x, [mut lower, mut upper], mut is_bracketed) = (start, [least, -least], false);
    for _ in 0..MOST_TRIALS {
        let [value, slope] = function(x);
        if value.is_nan() {
            return (start, false);
        } else if value < 0.0 && x == least {
            return (x, true);
        }
        *if value > 0.0 { &mut lower } else { &mut upper } = x;
        is_bracketed |= value > 0.0;
        let next = x - value / slope;
        // The slope is good to about PROBE, so a step this short leaves only round-off.
        if slope < 0.0 && (next - x).abs() < 1e-9 {
            return (next, false);
        }
        x = match slope < 0.0 && lower < next && next < upper {
            true => next,
            false if is_bracketed => lower.midpoint(upper),
            false => least,
        };
    }
    (x, false)
}
