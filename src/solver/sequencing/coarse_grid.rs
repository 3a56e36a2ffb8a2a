//! Coarser copies of the problem, on which the shocks find their places cheaply.

use super::transfer::Transfer;
use crate::fem::{Assembly, Formulation};
use crate::gas::{Condition, Gas};
use crate::scheme::{Conditions, Discretisation, NodeSource};
use crate::tuning::sequencing::{FEWEST_NODES, LEAST_COARSENING, NODES_PER_RANK};

pub struct CoarseGrid<const D: usize, const M: usize> {
    pub(super) discretisation: Discretisation<D>,
    pub(super) conditions: Conditions<D, M>,
    pub(super) transfer: Transfer,
}

/// A coarse grid in the form from which the next one is built.
struct Agglomerated<const D: usize, const M: usize> {
    assembly: Assembly<D>,
    boundaries: Vec<Condition<D, M>>,
    transfer: Transfer,
}

/// From the finest to the coarsest. Collective.
pub fn coarse_grids<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    fine: &Assembly<D>,
    conditions: &Conditions<D, M>,
) -> Vec<CoarseGrid<D, M>> {
    let (world, identity) = (fine.geometry.halo.world(), Transfer::identity(&fine.geometry));
    let count = |assembly: &Assembly<D>| world.sum(assembly.geometry.owned() as u64);
    let enough_nodes = count(fine).min(NODES_PER_RANK * world.size() as u64);
    let given = conditions.given_boundaries();
    let mut grids: Vec<Agglomerated<D, M>> = Vec::new();
    loop {
        let (finer, boundaries, transfer) = grids
            .last()
            .map_or((fine, &given[..], &identity), |grid| (&grid.assembly, &grid.boundaries, &grid.transfer));
        if count(finer) >> D < FEWEST_NODES {
            break;
        }
        let grid = Agglomerated::of(finer, boundaries, transfer);
        let nodes = count(&grid.assembly);
        if LEAST_COARSENING * nodes > count(finer) {
            break;
        }
        // METIS numbers its parts by recursive bisection, so a power of two of them tend to lie together.
        let group = (enough_nodes as f64 / nodes as f64).log2().round().exp2() as usize;
        grids.push(if group > 1 { grid.gathered(group) } else { grid });
    }
    let has_sources = world.any(!conditions.sources().is_empty());
    let discretise = |Agglomerated { assembly, boundaries, transfer }| {
        let sums = |part: fn(&NodeSource<M>) -> [f64; M]| {
            if has_sources { transfer.sums(conditions.sources().iter().map(part)) } else { Vec::new() }
        };
        let parts = sums(|source| source.fixed).into_iter().zip(sums(|source| source.for_density));
        let sources = parts.map(|(fixed, for_density)| NodeSource { fixed, for_density }).collect();
        let (geometry, motion) =
            (&assembly.geometry, conditions.frame.as_ref().map(|frame| frame.motion.clone()));
        let outlets = conditions.outlets.iter().map(|outlet| outlet.rule);
        let conditions =
            Conditions::new(gas, geometry, boundaries, sources).with_rules(geometry, motion, outlets);
        CoarseGrid { discretisation: Discretisation::of_links(assembly), conditions, transfer }
    };
    grids.into_iter().map(discretise).collect()
}

impl<const D: usize, const M: usize> Agglomerated<D, M> {
    fn of(finer: &Assembly<D>, boundaries: &[Condition<D, M>], transfer: &Transfer) -> Self {
        let (assembly, coarsening) = finer.coarsened();
        // A coarse node reaches into the domain, so it cannot take a Dirichlet condition.
        let weaken = |&patch: &usize| boundaries[patch].weakened();
        let rank = finer.geometry.halo.world().rank() as u32;
        let parents: Vec<_> = coarsening.parent.iter().map(|&parent| [rank, parent]).collect();
        let transfer = transfer.then(&parents, &assembly.geometry);
        let mut boundaries: Vec<_> = coarsening.patch_source.iter().map(weaken).collect();
        if assembly.formulation == Formulation::Steady {
            Conditions::join_walls(&assembly.geometry, &mut boundaries);
        }
        Agglomerated { assembly, boundaries, transfer }
    }

    fn gathered(self, group: usize) -> Self {
        let (assembly, gathering) = self.assembly.gathered(group);
        let (kinds, numbers): (Vec<u8>, Vec<[f64; M]>) =
            self.boundaries.iter().map(Condition::packed).unzip();
        let packed = gathering.of_patches(&kinds).into_iter().zip(gathering.of_patches(&numbers));
        let transfer = self.transfer.then(&gathering.destinations, &assembly.geometry);
        Agglomerated { assembly, boundaries: packed.map(Condition::unpacked).collect(), transfer }
    }
}
