//! Coarser copies of the problem, on which the shocks find their places cheaply.

use super::equations::Equations;
use super::events::Saved;
use crate::fem::Geometry;
use crate::gas::{Condition, Gas};
use crate::numbers::{add_scaled, dot, norm, scaled};
use crate::scheme::{self, Conditions, Dissipation, Scheme};

/// A level with fewer nodes saves little time, and may lose the shape of the flow.
const FEWEST_NODES: u64 = 3000;
/// Of a node's own value in smoothing. It makes injection nearly linear interpolation on a regular mesh.
const OWN_SHARE: f64 = 0.25;

pub struct Level<const D: usize, const M: usize> {
    pub scheme: Scheme<D, M>,
    pub transfer: Transfer,
}

/// Between a coarse level and the user's mesh.
pub struct Transfer {
    /// The coarse node of each owned node of the user's mesh.
    ancestor: Vec<u32>,
    nodes: usize,
}

/// From the finest to the coarsest. Collective.
pub fn coarse_levels<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    fine: &Geometry<D>,
    conditions: &Conditions<D, M>,
) -> Vec<Level<D, M>> {
    let world = fine.halo.world();
    let count = |geometry: &Geometry<D>| world.sum(geometry.owned() as u64);
    let mut levels: Vec<(Geometry<D>, Conditions<D, M>, Vec<u32>)> = Vec::new();
    loop {
        let (finer, conditions) =
            levels.last().map_or((fine, conditions), |(geometry, conditions, _)| (geometry, conditions));
        if count(finer) >> D < FEWEST_NODES {
            break;
        }
        let (geometry, coarsening) = finer.coarsened();
        if 2 * count(&geometry) > count(finer) {
            break;
        }
        // A coarse node reaches into the domain, so it cannot be held fixed.
        let weaken = |&patch: &usize| match conditions.boundaries[patch] {
            Condition::Inflow(state) => Condition::Farfield(state),
            other => other,
        };
        let mut sources = vec![[0.0; M]; if conditions.sources.is_empty() { 0 } else { geometry.owned() }];
        for (source, &parent) in conditions.sources.iter().zip(&coarsening.parent) {
            add_scaled(&mut sources[parent as usize], 1.0, source);
        }
        let conditions =
            Conditions { boundaries: coarsening.patch_source.iter().map(weaken).collect(), sources };
        let ancestor = match levels.last() {
            Some((_, _, ancestor)) => ancestor.iter().map(|&node| coarsening.parent[node as usize]).collect(),
            None => coarsening.parent,
        };
        levels.push((geometry, conditions, ancestor));
    }
    let level = |(geometry, conditions, ancestor): (Geometry<D>, _, _)| {
        let settings = scheme::Settings::defaults(Dissipation::Roe);
        Level {
            transfer: Transfer { ancestor, nodes: geometry.owned() },
            scheme: Scheme::new(gas, geometry, settings, conditions, Vec::new),
        }
    };
    levels.into_iter().map(level).collect()
}

impl Transfer {
    /// Means by mass.
    pub fn restrict<const D: usize, const N: usize>(
        &self,
        fine: &Geometry<D>,
        values: &[[f64; N]],
    ) -> Vec<[f64; N]> {
        let (mut sums, mut masses) = (vec![[0.0; N]; self.nodes], vec![0.0; self.nodes]);
        for ((&node, value), &mass) in self.ancestor.iter().zip(values).zip(&fine.mass) {
            add_scaled(&mut sums[node as usize], mass, value);
            masses[node as usize] += mass;
        }
        sums.iter().zip(masses).map(|(sum, mass)| scaled(sum, 1.0 / mass)).collect()
    }

    pub fn inject<const N: usize>(&self, values: &[[f64; N]]) -> Vec<[f64; N]> {
        self.ancestor.iter().map(|&node| values[node as usize]).collect()
    }

    /// Moves saved fields to the user's mesh, where it does not depend on the partition.
    pub fn inject_all(&self, saved: &mut Saved) {
        for (width, values) in saved.nodal.values_mut() {
            *values = self
                .ancestor
                .iter()
                .flat_map(|&node| &values[node as usize * *width..][..*width])
                .copied()
                .collect();
        }
    }
}

/// Rounds off the steps that injection leaves. Means keep every state physical. Collective.
pub fn smooth<const D: usize, const M: usize>(geometry: &Geometry<D>, u: Vec<[f64; M]>) -> Vec<[f64; M]> {
    let u = geometry.halo.with_ghosts(u);
    let smoothed = |node: usize| {
        let (total, mut mean) = (geometry.span(node), scaled(&u[node], OWN_SHARE));
        for link in geometry.links(node) {
            add_scaled(
                &mut mean,
                (1.0 - OWN_SHARE) * norm(&geometry.c_ij[link]) / total,
                &u[geometry.neighbour[link] as usize],
            );
        }
        mean
    };
    (0..geometry.owned()).map(smoothed).collect()
}

/// Whether a shock has run all the way up to a boundary where gas enters faster than sound. Collective.
pub fn blocks_inflow<const D: usize, const M: usize>(equations: &Equations<D, M>) -> bool {
    let (scheme, gas) = (&equations.scheme, equations.scheme.gas);
    let mut patches = scheme.geometry.patches.iter().zip(&scheme.conditions().boundaries);
    equations.world().any(patches.any(|(patch, condition)| {
        let enters_fast = |u: &[f64; M]| -dot(&gas.velocity(u), &patch.unit_normal()) > gas.sound_speed(u);
        matches!(condition, Condition::Farfield(outside) if enters_fast(outside) && gas.mach(&equations.u[patch.node as usize]) < 1.0)
    }))
}
