//! The point vortex with which a far field allows for the circulation round a lifting aerofoil.
//!
//! The circulation is the walls' lift over ρ V, by the theorem of Kutta and Joukowski, and the vortex is
//! stretched by Prandtl and Glauert's rule. It follows the state, so it is a part of the residual and of its Jacobian.

use crate::fem::{Geometry, Patch};
use crate::gas::{Condition, Gas};
use crate::numbers::{Real, add_scaled, difference, dot, each, norm, plate_length, scaled};
use std::f64::consts::TAU;

/// A patch of a far field that has a vortex.
#[derive(Clone)]
pub struct VortexPatch<const D: usize, const M: usize> {
    pub patch: usize,
    pub stream: [f64; M],
    /// The velocity that a unit circulation induces.
    induced: [f64; D],
}

impl<const D: usize, const M: usize> VortexPatch<D, M> {
    pub fn outside<T: Real>(&self, gas: Gas<D, M>, circulation: T) -> [T; M] {
        gas.deflected(&self.stream, &self.induced.map(|speed| circulation * speed))
    }
}

#[derive(Clone)]
pub struct FarFieldVortex<const D: usize, const M: usize> {
    /// Wall nodes, each with the circulation that its unit pressure gives.
    pub(in crate::scheme) walls: Vec<(usize, f64)>,
    pub(in crate::scheme) patches: Vec<VortexPatch<D, M>>,
    /// The stream's pressure.
    pressure: f64,
    /// The circulation that a unit force gives.
    by_force: [f64; D],
    /// Clockwise, at the state that was evaluated last.
    pub(in crate::scheme) circulation: f64,
}

impl<const D: usize, const M: usize> FarFieldVortex<D, M> {
    /// In a subsonic `stream`, for the patches that `is_corrected` picks. Collective.
    pub fn new(
        gas: Gas<D, M>,
        geometry: &Geometry<D>,
        stream: [f64; M],
        is_wall: impl Fn(&Patch<D>) -> bool,
        is_corrected: impl Fn(&Patch<D>) -> bool,
    ) -> Self {
        let (momentum, mach) = (gas.momentum(&stream), gas.mach(&stream));
        let along = scaled(&momentum, norm(&momentum).recip());
        let up: [f64; D] = each!(d => [-along[1], along[0], 0.0][d]);
        let walls: Vec<&Patch<D>> = geometry.patches.iter().filter(|patch| is_wall(patch)).collect();
        let centre = quarter_chord(geometry, &walls, &along);
        let corrected = |(patch, found): (usize, &Patch<D>)| {
            let offset = difference(&geometry.position[found.node as usize], &centre);
            let (x, y, stretch) = (dot(&offset, &along), dot(&offset, &up), 1.0 - mach * mach);
            let factor = stretch.sqrt() / (TAU * (x * x + stretch * y * y));
            VortexPatch { patch, stream, induced: each!(d => factor * (y * along[d] - x * up[d])) }
        };
        let by_force = scaled(&up, norm(&momentum).recip());
        FarFieldVortex {
            walls: walls.iter().map(|wall| (wall.node as usize, dot(&wall.normal, &by_force))).collect(),
            by_force,
            patches: geometry
                .patches
                .iter()
                .enumerate()
                .filter(|(_, patch)| is_corrected(patch))
                .map(corrected)
                .collect(),
            pressure: gas.pressure(&stream),
            circulation: 0.0,
        }
    }

    /// What a wall's patch adds to the circulation.
    pub fn share(&self, normal: &[f64; D], pressure: f64) -> f64 {
        dot(normal, &self.by_force) * (pressure - self.pressure)
    }

    /// Sets the far field's states from the lift at `u`. Collective.
    pub(in crate::scheme) fn follow(
        &mut self,
        gas: Gas<D, M>,
        geometry: &Geometry<D>,
        u: &[[f64; M]],
        boundaries: &mut [Condition<D, M>],
    ) {
        let shares =
            self.walls.iter().map(|&(node, weight)| weight * (gas.pressure(&u[node]) - self.pressure));
        self.circulation = geometry.halo.world().sum(shares.sum());
        for far in &self.patches {
            boundaries[far.patch] = Condition::Farfield(far.outside(gas, self.circulation));
        }
    }
}

/// A quarter of the walls' extent along the stream ahead of their centroid. Collective.
fn quarter_chord<const D: usize>(geometry: &Geometry<D>, walls: &[&Patch<D>], along: &[f64; D]) -> [f64; D] {
    let (world, mut centroid) = (geometry.halo.world(), [0.0; D]);
    let area = world.sum(walls.iter().map(|wall| wall.area()).sum::<f64>()).max(f64::MIN_POSITIVE);
    let position = |wall: &Patch<D>| &geometry.position[wall.node as usize];
    walls.iter().for_each(|wall| add_scaled(&mut centroid, wall.area() / area, position(wall)));
    world.sum_each(&mut centroid);
    let station = |wall: &Patch<D>| dot(&difference(position(wall), &centroid), along);
    let variance =
        world.sum(walls.iter().map(|wall| wall.area() / area * station(wall).powi(2)).sum::<f64>());
    difference(&centroid, &scaled(along, 0.25 * plate_length(variance)))
}
