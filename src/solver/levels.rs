//! Coarser copies of the problem, on which the shocks find their places cheaply.

use super::equations::Equations;
use super::transfer::Transfer;
use crate::fem::Geometry;
use crate::gas::{Condition, Gas};
use crate::numbers::dot;
use crate::scheme::{self, Conditions, Dissipation, Scheme};

/// A level with fewer nodes saves little time, and may lose the shape of the flow.
const FEWEST_NODES: u64 = 3000;
/// A level is gathered until its busy ranks have about this many nodes, or as many as on the user's mesh.
const NODES_PER_RANK: u64 = 1000;

pub struct Level<const D: usize, const M: usize> {
    pub scheme: Scheme<D, M>,
    pub transfer: Transfer,
}

/// A level before it has a scheme.
struct Draft<const D: usize, const M: usize> {
    geometry: Geometry<D>,
    boundaries: Vec<Condition<D, M>>,
    transfer: Transfer,
}

/// From the finest to the coarsest. Collective.
pub fn coarse_levels<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    fine: &Geometry<D>,
    conditions: &Conditions<D, M>,
) -> Vec<Level<D, M>> {
    let (world, identity) = (fine.halo.world(), Transfer::identity(fine));
    let count = |geometry: &Geometry<D>| world.sum(geometry.owned() as u64);
    let enough_nodes = count(fine).min(NODES_PER_RANK * world.size() as u64);
    let mut drafts: Vec<Draft<D, M>> = Vec::new();
    loop {
        let (finer, boundaries, transfer) =
            drafts.last().map_or((fine, &conditions.boundaries, &identity), |draft| {
                (&draft.geometry, &draft.boundaries, &draft.transfer)
            });
        if count(finer) >> D < FEWEST_NODES {
            break;
        }
        let draft = Draft::below(finer, boundaries, transfer);
        let nodes = count(&draft.geometry);
        if 2 * nodes > count(finer) {
            break;
        }
        // METIS numbers its parts by halving, so a power of two of them tend to lie together.
        let group = (enough_nodes as f64 / nodes as f64).log2().round().exp2() as usize;
        drafts.push(if group > 1 { draft.gathered(group) } else { draft });
    }
    let has_sources = world.any(!conditions.sources.is_empty());
    let level = |Draft { geometry, boundaries, transfer }| {
        let sources =
            if has_sources { transfer.sums(conditions.sources.iter().copied()) } else { Vec::new() };
        let (settings, conditions) =
            (scheme::SchemeSettings::defaults(Dissipation::Roe), Conditions { boundaries, sources });
        Level { transfer, scheme: Scheme::new(gas, geometry, settings, conditions, Vec::new) }
    };
    drafts.into_iter().map(level).collect()
}

impl<const D: usize, const M: usize> Draft<D, M> {
    fn below(finer: &Geometry<D>, boundaries: &[Condition<D, M>], transfer: &Transfer) -> Self {
        let (geometry, coarsening) = finer.coarsened();
        // A coarse node reaches into the domain, so it cannot be held fixed.
        let weaken = |&patch: &usize| match boundaries[patch] {
            Condition::Inflow(state) => Condition::Farfield(state),
            other => other,
        };
        let rank = finer.halo.world().rank() as u32;
        let parents: Vec<_> = coarsening.parent.iter().map(|&parent| [rank, parent]).collect();
        let transfer = transfer.then(&parents, &geometry);
        Draft { geometry, boundaries: coarsening.patch_source.iter().map(weaken).collect(), transfer }
    }

    fn gathered(self, group: usize) -> Self {
        let (geometry, gathering) = self.geometry.gathered(group);
        let (kinds, numbers): (Vec<u8>, Vec<[f64; M]>) =
            self.boundaries.iter().map(Condition::packed).unzip();
        let packed = gathering.of_patches(&kinds).into_iter().zip(gathering.of_patches(&numbers));
        let transfer = self.transfer.then(&gathering.destinations, &geometry);
        Draft { geometry, boundaries: packed.map(Condition::unpacked).collect(), transfer }
    }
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
