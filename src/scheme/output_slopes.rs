//! The derivatives of an output that depends on the flow through the boundary.

use super::edges::ends::EdgeEnds;
use super::evaluation::Evaluation;
use super::given::source::NodeSource;
use crate::fem::Patch;
use crate::gas::Condition;
use crate::numbers::{Dual, LANES, Portable, Simd, add_scaled, dot, sum};

/// An output's derivatives by the state and by the flux at one patch, each with the other held.
#[derive(Clone, Copy)]
pub struct PatchSlopes<const M: usize> {
    pub by_state: [f64; M],
    pub by_flux: [f64; M],
}

/// An output's derivatives at the owned nodes, each with the others held.
pub struct OutputSlopes<const M: usize> {
    pub by_state: Vec<[f64; M]>,
    /// The derivatives by the rows are 0 but at fixed nodes, whose rows count as fluxes.
    pub by_rows: Vec<[f64; M]>,
    /// By the circulation of a far field's vortex, on all ranks.
    pub by_circulation: f64,
}

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// From the slopes at each patch. Collective.
    pub fn output_slopes(&self, slopes: &[PatchSlopes<M>]) -> OutputSlopes<M> {
        let (geometry, conditions) = (self.geometry(), &self.parameters().conditions);
        let (mut by_state, mut by_rows) =
            (vec![[0.0; M]; geometry.owned()], vec![[0.0; M]; geometry.owned()]);
        let mut shares = vec![[0.0; M]; slopes.len()];
        conditions.report_through_inflows(geometry, &vec![[1.0; M]; geometry.owned()], &mut shares);
        for (index, (patch, slopes)) in geometry.patches.iter().zip(slopes).enumerate() {
            let node = patch.node as usize;
            let flux = self.equations.patch_flux(
                &conditions.boundaries()[index],
                (patch, &geometry.position[node]),
                &Dual::variables(&self.state()[node]),
            );
            add_scaled(&mut by_state[node], 1.0, &dot(&flux, &slopes.by_flux.map(Dual::fixed)).slope);
            add_scaled(&mut by_state[node], 1.0, &slopes.by_state);
            add_scaled(&mut by_rows[node], shares[index][0], &slopes.by_flux);
        }
        for outlet in self.outlet_slopes() {
            outlet.pull_back(self, |patch, _| slopes[patch].by_flux, &mut by_state);
        }
        let far_patches = conditions.vortex.iter().flat_map(|vortex| &vortex.patches);
        let by_circulation = far_patches
            .zip(self.equations.vortex_columns(self.state()))
            .map(|(far, (_, column))| dot(&slopes[far.patch].by_flux, &column));
        OutputSlopes { by_state, by_rows, by_circulation: geometry.halo.world().sum(by_circulation.sum()) }
    }

    /// For each boundary, the derivative of an output by what more of mass would leave through it, if its pressure did
    /// not then follow. The output has these `slopes`, and these `weights` on the rows. Collective.
    pub fn by_outflows(
        &self,
        boundaries: usize,
        slopes: &[PatchSlopes<M>],
        weights: &[[f64; M]],
    ) -> Vec<f64> {
        let (mut found, mut unused) = (vec![0.0; boundaries], vec![[0.0; M]; weights.len()]);
        for outlet in self.outlet_slopes() {
            let by_flux = |patch: usize, node: usize| sum(&slopes[patch].by_flux, &weights[node]);
            found[outlet.boundary(self)] = outlet.pull_back(self, by_flux, &mut unused);
        }
        found
    }

    /// What would leave through a patch with another normal, place or condition, were its node not fixed.
    pub fn flux_through(&self, (patch, x): (&Patch<D>, &[f64; D]), condition: &Condition<D, M>) -> [f64; M] {
        self.equations.patch_flux(condition, (patch, x), &self.state()[patch.node as usize])
    }

    /// Each owned node's share of the diffusion's and the shock viscosity's rows times `weights`. The mixing viscosity is a
    /// part of the model, and no error.
    pub fn weighted_diffusion(&self, weights: &[[f64; M]]) -> Vec<f64> {
        let (weights, edges) =
            (self.geometry().halo.states_with_ghosts(weights.to_vec()), &self.discretisation().edges);
        let [mut shares, mut viscous] = [(); 2].map(|()| vec![0.0; weights.len()]);
        let add = |shares: &mut [f64], nodes: [[u32; LANES]; 2], values: &[f64]| {
            let ends = nodes.iter().flat_map(|ends| ends.iter().zip(values));
            ends.for_each(|(&node, value)| shares[node as usize] += 0.5 * value)
        };
        let fluxes = self.weighted_fluxes(self.equations.diffusion(), &weights);
        for (batch, values) in edges.batches.iter().zip(fluxes.chunks(LANES)) {
            add(&mut shares, batch.nodes, values);
        }
        for links in &self.viscous_links {
            let (w, viscosity) = links.gather::<Portable, D, M>(&self.nodal.w, &self.nodal.auxiliary);
            let values = dot(&links.flux(&w, viscosity), &EdgeEnds::new(links.nodes, &weights).jump());
            add(&mut viscous, links.nodes, &values.store());
        }
        let of_shocks = |node: usize| {
            let Some(mixing) = self.parameters().active_mixing() else { return 1.0 };
            let gas = self.gas_at(node).relative(self.equations.mesh_velocity(node));
            let total = self.nodal.auxiliary[node].viscosity();
            (1.0 - mixing.viscosity(&gas, mixing.length) / total).max(0.0)
        };
        (0..self.geometry().owned()).map(|node| shares[node] + of_shocks(node) * viscous[node]).collect()
    }

    /// Adds to the owned nodes' `shares` what the walls' excess pressure, p* − p, adds to an output with these `slopes`
    /// and `weights` on the rows. The two cancel on a smooth wall, but not at a sharp edge.
    pub fn add_weighted_wall_pressure(
        &self,
        slopes: &[PatchSlopes<M>],
        weights: &[[f64; M]],
        shares: &mut [f64],
    ) {
        let (conditions, gas) = (self.parameters().conditions.boundaries(), self.parameters().gas);
        let patches = self.geometry().patches.iter().zip(conditions).zip(self.patch_fluxes()).zip(slopes);
        for (((patch, _), flux), slopes) in patches.filter(|(((_, condition), _), _)| condition.is_closed()) {
            let (node, normal) = (patch.node as usize, patch.unit_normal());
            let across = |row: &[f64; M]| (0..D).map(|d| row[1 + d] * normal[d]).sum::<f64>();
            let excess = across(&flux) - patch.area() * gas.pressure(&self.state()[node]);
            shares[node] += excess * across(&sum(&slopes.by_flux, &weights[node]));
        }
    }

    /// What another source would add to a node's row. It is linear in the source.
    pub fn source_row(&self, node: usize, source: &NodeSource<M>) -> [f64; M] {
        let u = &self.state()[node];
        source.gain(u[0], &self.parameters().gas.velocity(u)).map(|gain| -gain)
    }
}
