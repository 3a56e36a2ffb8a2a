//! Derivatives by the positions of all nodes, in one reverse pass through the assembly.

use super::boundary_shape::GlobalSlopes;
use super::steady_flow::{SolvedAdjoint, SteadyFlow};
use crate::case::Boundary;
use crate::error::Result;
use crate::fem::Assembly;
use crate::numbers::{add_scaled, dot, in_space, norm};
use crate::scheme::{JacobianStorage, Linearisation};
use crate::simulation::results::ShapeSensitivity;

impl<const D: usize, const M: usize> SteadyFlow<'_, D, M> {
    /// `assembly` must be that of the flow, in the steady formulation.
    pub fn shape_sensitivity(
        &self,
        assembly: &Assembly<D>,
        solved: &SolvedAdjoint<D, M>,
    ) -> Result<ShapeSensitivity> {
        let (evaluation, halo) = (self.problem.evaluation(), &self.problem.geometry().halo);
        let mut storage = JacobianStorage::new(evaluation);
        let mut jacobian = Linearisation::new(evaluation, &mut storage);
        let (_, by_circulation) = jacobian.pull_back(&solved.weights, solved.by_circulation);
        let mut by_assembly = jacobian.assembly_sensitivity(assembly);
        let by_mixing_length = jacobian.by_mixing_length();
        drop(storage);
        if let Some(mixing) = evaluation.parameters().active_mixing() {
            for (by_mass, u) in by_assembly.by_mass.iter_mut().zip(self.problem.state()) {
                *by_mass += by_mixing_length * mixing.length_by_volume(self.problem.gas(), u);
            }
        }
        let by_sources = self.source_sensitivity(&solved.weights, &mut by_assembly)?;
        let mut by_position = by_assembly.by_positions(assembly, self.part);
        by_position.iter_mut().zip(&by_sources).for_each(|(total, more)| add_scaled(total, 1.0, more));
        self.add_boundary_sensitivity(
            solved,
            GlobalSlopes { by_circulation, by_mixing_length },
            &mut by_position,
        )?;
        self.add_off_body_by_position(&solved.objective.figure, &mut by_position);

        halo.accumulate(&mut by_position, |motion, vector| *vector = motion.vector(vector));
        halo.exchange(&mut by_position);
        halo.turn(&mut by_position, |motion, vector| *vector = motion.vector(vector));
        let by_volume = halo.with_ghosts(self.by_volume(&by_position));
        Ok(ShapeSensitivity { by_position: by_position.iter().map(in_space).collect(), by_volume })
    }

    /// At a sharp edge the normals nearly cancel, so the part along their sum is divided by the walls' whole area.
    fn by_volume(&self, by_position: &[[f64; D]]) -> Vec<f64> {
        let geometry = self.problem.geometry();
        let mut found = vec![0.0; geometry.owned()];
        for patches in geometry.patches.chunk_by(|a, b| a.node == b.node) {
            let (node, mut normal, mut area) = (patches[0].node as usize, [0.0; D], 0.0);
            for wall in patches
                .iter()
                .filter(|patch| matches!(self.data.boundaries[patch.boundary as usize].1, Boundary::Wall))
            {
                add_scaled(&mut normal, 1.0, &wall.normal);
                area += wall.area();
            }
            if norm(&normal) > 0.0 {
                found[node] = -dot(&by_position[node], &normal) / (norm(&normal) * area);
            }
        }
        found
    }
}
