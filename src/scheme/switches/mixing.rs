//! The mixing viscosity of steady `roe`, which stands for turbulence in separated gas.
//!
//! Behind a base the Euler equations fix neither the pressure nor a steady state, so the mesh would choose both. This
//! viscosity is Prandtl's for a free shear layer: a constant times a speed and a length. The length is that of the
//! *trapped* gas, whose total pressure is too low to leave against the pressure outside. It follows the state, so it
//! adds a term of rank one to the Jacobian. It is 0 in attached flow. All the air round a jet is trapped, so the
//! length is also limited by the width of the supply.

use crate::fem::Geometry;
use crate::gas::{Condition, Gas, LocalGas};
use crate::numbers::{Dual, Real, add_scaled, dot, scaled, smooth_step};
use crate::parallel::World;
use crate::scheme::given::regime::{lowest_pressure, reference_mach};
use crate::scheme::smooth::smooth_or;
use crate::tuning::detector::SONIC_RANGE;
use crate::tuning::mixing::*;
use crate::tuning::quality::SAME_STATE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mixing {
    /// `None` in still air, all of which is trapped.
    trapping: Option<Trapping>,
    /// The total pressures between which gas ceases to mix.
    mixed: [f64; 2],
    /// The viscosity over the length and the stream's speed.
    rate: f64,
    /// The stream's speed over the root of the total enthalpy.
    speed: f64,
    /// The mixing length at the state that was evaluated last.
    pub length: f64,
    /// The length's derivatives by the trapped volume, by the area of wall that this wets, and by the supply's area.
    by_sums: [f64; 3],
}

impl Mixing {
    /// The scales are those of the free stream with the least total pressure. In a duct or in still air they come from
    /// the pressure ratio. There are none if no boundary gives a static pressure. Collective.
    pub fn new<const D: usize, const M: usize>(
        gas: Gas<D, M>,
        world: World,
        boundaries: &[Condition<D, M>],
    ) -> Option<Self> {
        let streams = boundaries.iter().filter_map(|condition| match condition {
            Condition::Farfield(u) => Some([gas.total_pressure(u), gas.pressure(u), gas.mach(u)]),
            _ => None,
        });
        let (lowest, expanded_mach) =
            (lowest_pressure(gas, world, boundaries), reference_mach(gas, world, boundaries));
        let (pressure, mach, trapped_shares) = match world.least(streams) {
            Some([_, pressure, mach]) if mach > 0.0 => (pressure, mach, Some([0.0, TRAPPED_HEAD])),
            // Still air mixes with a jet. An intake that draws it in has attached flow, so it must not mix there.
            Some([_, pressure, _]) if lowest < (1.0 - SAME_STATE) * pressure => return None,
            Some([_, pressure, _]) => (pressure, expanded_mach, None),
            // A shock in a duct can take nearly all of the head, so only a free stream's gas is sure to keep a share.
            None => (lowest, expanded_mach, Some([-TRAPPED_HEAD, 0.0])),
        };
        if !(mach > 0.0 && mach.is_finite()) {
            return None;
        }
        let head = pressure * (gas.model.pitot_ratio(mach) - 1.0);
        let total_pressures = |shares: [f64; 2]| shares.map(|share| pressure + share * head);
        let heating = 1.0 + gas.model.stagnation_heating(mach * mach);
        let convective_mach = mach / (1.0 + heating.sqrt());
        let growth = LEAST_GROWTH + (1.0 - LEAST_GROWTH) * (-GROWTH_DECAY * convective_mach.squared()).exp();
        Some(Mixing {
            trapping: trapped_shares.map(|shares| Trapping {
                pressure,
                margins: shares.map(|share| share * head),
                dead: total_pressures(DEAD_HEAD),
            }),
            mixed: total_pressures(MIXED_HEAD),
            rate: VISCOSITY * growth,
            speed: (2.0 * (1.0 - heating.recip())).sqrt(),
            length: 0.0,
            by_sums: [0.0; 3],
        })
    }

    /// Sets the length from the owned nodes' states. Collective.
    pub(in crate::scheme) fn follow<const D: usize, const M: usize>(
        &mut self,
        gas: Gas<D, M>,
        (geometry, boundaries): (&Geometry<D>, &[Condition<D, M>]),
        u: &[[f64; M]],
    ) {
        let mut areas = [0.0; 2];
        for (patch, condition) in geometry.patches.iter().zip(boundaries) {
            add_scaled(&mut areas, patch.area(), &self.area_weights(gas, condition, &u[patch.node as usize]));
        }
        geometry.halo.world().sum_each(&mut areas);
        let [wetted, supply] = areas;
        if supply == 0.0 || (wetted == 0.0 && self.trapping.is_some()) {
            (self.length, self.by_sums) = (0.0, [0.0; 3]);
            return;
        }
        // With the share squared in the volume, the length vanishes smoothly as the last gas is freed.
        let volumes =
            geometry.mass.iter().zip(u).map(|(mass, u)| mass * self.trapped_share(gas, u).squared());
        let volume: f64 = geometry.halo.world().sum(volumes.sum());
        let [volume, wetted, supply] = Dual::<f64, 3>::variables(&[volume, wetted, supply]);
        let dimension = if geometry.revolution.is_some() { 3.0 } else { D as f64 };
        let mut length = supply.pow(1.0 / (dimension - 1.0)) * JET_LENGTH;
        if self.trapping.is_some() {
            let least_wetted = volume.pow(1.0 - 1.0 / dimension) * LEAST_WETTED;
            let depth = volume * wetted / (wetted.squared() + least_wetted.squared());
            length = volume.if_positive(
                depth * length / (depth.squared() + length.squared()).sqrt(),
                Dual::constant(0.0),
            );
        }
        (self.length, self.by_sums) = (length.value, length.slope);
    }

    /// The derivatives of the length by the owned nodes' states, as (node, row). A node may come several times.
    pub(in crate::scheme) fn length_slopes<const D: usize, const M: usize>(
        &self,
        gas: Gas<D, M>,
        (geometry, boundaries): (&Geometry<D>, &[Condition<D, M>]),
        u: &[[f64; M]],
    ) -> Vec<(usize, [f64; M])> {
        let Some(trapping) = self.trapping else { return Vec::new() };
        let share = |node: usize| self.trapped_share(gas, &u[node]);
        let volumes = geometry
            .mass
            .iter()
            .enumerate()
            .map(|(node, mass)| (node, self.by_sums[0] * mass * 2.0 * share(node)));
        let walls = geometry.patches.iter().zip(boundaries).filter(|(_, condition)| can_be_wetted(condition));
        let areas = walls.map(|(patch, _)| (patch.node as usize, self.by_sums[1] * patch.area()));
        let is_in_transition = |&(node, _): &(usize, f64)| share(node) > 0.0 && share(node) < 1.0;
        let row = |(node, weight): (usize, f64)| {
            (node, scaled(&trapping.share(&gas.local(&Dual::variables(&u[node]))).slope, weight))
        };
        volumes.chain(areas).filter(is_in_transition).map(row).collect()
    }

    /// The derivative of the length by the volume of a node with the state `u`.
    pub fn length_by_volume<const D: usize, const M: usize>(&self, gas: Gas<D, M>, u: &[f64; M]) -> f64 {
        self.by_sums[0] * self.trapped_share(gas, u).squared()
    }

    /// The derivative of the length by the area of a patch at a node with the state `u`.
    pub fn length_by_area<const D: usize, const M: usize>(
        &self,
        gas: Gas<D, M>,
        condition: &Condition<D, M>,
        u: &[f64; M],
    ) -> f64 {
        dot(&[self.by_sums[1], self.by_sums[2]], &self.area_weights(gas, condition, u))
    }

    /// A test that rules out most gas with no mixing viscosity, and computes no power.
    #[inline(always)]
    pub(in crate::scheme) fn may_act<const D: usize, const M: usize>(
        &self,
        gas: &LocalGas<f64, D, M>,
    ) -> bool {
        may_lie_below(gas, self.mixed[1], MACH[1])
    }

    /// The kinematic viscosity of the `gas`, for this `length`.
    #[inline(always)]
    pub(in crate::scheme) fn viscosity<T: Real, const D: usize, const M: usize>(
        &self,
        gas: &LocalGas<T, D, M>,
        length: T,
    ) -> T {
        self.mixed_share(gas) * gas.roe_state().enthalpy.sqrt() * length * (self.rate * self.speed)
    }

    /// The viscosity over the stream's speed. The flow has no true feature that is thinner.
    pub fn viscous_length<const D: usize, const M: usize>(&self, gas: Gas<D, M>, u: &[f64; M]) -> f64 {
        self.mixed_share(&gas.local(u)) * self.length * self.rate
    }

    #[inline(always)]
    fn mixed_share<T: Real, const D: usize, const M: usize>(&self, gas: &LocalGas<T, D, M>) -> T {
        below(gas.rough_total_pressure(), self.mixed) * below(gas.mach_squared(), MACH)
    }

    /// How far a patch counts as wall that trapped gas wets, and as supply.
    fn area_weights<const D: usize, const M: usize>(
        &self,
        gas: Gas<D, M>,
        condition: &Condition<D, M>,
        u: &[f64; M],
    ) -> [f64; 2] {
        let wetted = if can_be_wetted(condition) { self.trapped_share(gas, u) } else { 0.0 };
        [wetted, f64::from(condition.is_supply())]
    }

    fn trapped_share<const D: usize, const M: usize>(&self, gas: Gas<D, M>, u: &[f64; M]) -> f64 {
        let Some(trapping) = self.trapping else { return 0.0 };
        let gas = &gas.local(u);
        if may_lie_below(gas, trapping.dead[1], SONIC_RANGE[1]) { trapping.share(gas) } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Trapping {
    /// The static pressure outside.
    pressure: f64,
    /// The excesses of total over static pressure between which gas becomes free.
    margins: [f64; 2],
    /// The total pressures between which gas at rest turns from dead air to a stagnation point.
    dead: [f64; 2],
}

impl Trapping {
    /// Behind a boat tail or an open trailing edge, dead air is above the pressure outside, so its own pressure counts.
    /// The hot layer on a wall behind a corner can have lost as much total pressure, but is supersonic.
    fn share<T: Real, const D: usize, const M: usize>(&self, gas: &LocalGas<T, D, M>) -> T {
        let total_pressure = gas.rough_total_pressure();
        let is_at_rest =
            below(total_pressure - gas.pressure(), self.margins) * below(total_pressure, self.dead);
        smooth_or(below(total_pressure - self.pressure, self.margins), is_at_rest)
            * below(gas.mach_squared(), SONIC_RANGE)
    }
}

/// The node on a sharp trailing edge is singular, and can lose all of its head in attached flow.
fn can_be_wetted<const D: usize, const M: usize>(condition: &Condition<D, M>) -> bool {
    condition.is_wall() && !condition.is_sharp_edge()
}

/// A step that falls smoothly from 1 to 0 over this `range`.
#[inline(always)]
fn below<T: Real>(value: T, range: [f64; 2]) -> T {
    smooth_step(value, range).complement()
}

/// p + ρv²/2 is never above the total pressure.
#[inline(always)]
fn may_lie_below<const D: usize, const M: usize>(
    gas: &LocalGas<f64, D, M>,
    total_pressure: f64,
    mach_squared: f64,
) -> bool {
    gas.pressure() + 0.5 * dot(&gas.gas.momentum(&gas.u), &gas.velocity()) < total_pressure
        && (0.0..mach_squared).contains(&gas.mach_squared())
}
