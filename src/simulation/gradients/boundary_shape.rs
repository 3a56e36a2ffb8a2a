//! How the boundary's terms and the figure itself change as the nodes move.

use super::steady_flow::{SolvedAdjoint, SteadyFlow};
use crate::case::{Boundary, CaseNumber, quoted};
use crate::error::Result;
use crate::fem::{FacePiece, Patch, face_corners, free_slopes};
use crate::gas::{Condition, MassSupply};
use crate::numbers::{add_scaled, difference, dot, in_space, norm, slopes, sum};
use crate::scheme::Conditions;
use crate::simulation::figures::boundary_flows::PatchMeasure;
use crate::tuning::adjoint::STEP;

/// The derivatives of Q − ψ·R by the numbers that follow the whole state.
#[derive(Clone, Copy)]
pub struct GlobalSlopes {
    pub by_circulation: f64,
    pub by_mixing_length: f64,
}

/// The terms of Q − ψ·R at one patch.
struct PatchTerms<'a, const D: usize, const M: usize> {
    flow: &'a SteadyFlow<'a, D, M>,
    solved: &'a SolvedAdjoint<'a, D, M>,
    slopes: GlobalSlopes,
    patch: Patch<D>,
    measure: PatchMeasure,
    condition: Condition<D, M>,
    u: [f64; M],
    /// As reported. At a fixed node it includes the row.
    flux: [f64; M],
    /// The patch's share in the state of a fixed node.
    fixed_share: f64,
    /// The derivative by the mass that leaves, through the pressure with which a mass-flow outlet answers it.
    by_outflow: f64,
}

impl<const D: usize, const M: usize> PatchTerms<'_, D, M> {
    /// With another normal, and at another place. The walls at a node share one pressure, so for a wall it is the sum
    /// over all of them. `at_node` includes this patch.
    fn moved(&self, at_node: &[Self], normal: [f64; D], x: &[f64; D]) -> f64 {
        let patch = Patch { normal, ..self.patch };
        if self.condition.is_wall() {
            let walls = at_node.iter().filter(|term| term.condition.is_wall());
            let walls = walls.map(|term| {
                if std::ptr::eq(term, self) { (term, patch, x) } else { (term, term.patch, term.place()) }
            });
            let joined = Conditions::of_walls(walls.clone().map(|(_, patch, _)| patch.normal));
            return walls.map(|(term, patch, x)| term.with((&patch, x), &joined)).sum();
        }
        let condition =
            match (self.condition, self.flow.data.condition(&patch, x, 0.0).unwrap_or(self.condition)) {
                (Condition::MassFlowInlet(own), Condition::MassFlowInlet(moved)) => {
                    Condition::MassFlowInlet(MassSupply { mass_flux: own.mass_flux, ..moved })
                }
                // The vortex keeps its place relative to the far field.
                (Condition::Farfield(_), _) if self.flow.data.case.circulation.is_some() => self.condition,
                (Condition::PressureOutlet(_), _) if self.follows_flow() => self.condition,
                (Condition::Farfield(_), moved) => moved.weakened(),
                (_, moved) => moved,
            };
        self.with((&patch, x), &condition)
    }

    fn place(&self) -> &[f64; D] {
        &self.flow.problem.geometry().position[self.patch.node as usize]
    }

    fn follows_flow(&self) -> bool {
        matches!(&self.flow.data.boundaries[self.measure.boundary].1, Boundary::Outlet(outlet) if outlet.follows_flow())
    }

    fn with(&self, (patch, x): (&Patch<D>, &[f64; D]), condition: &Condition<D, M>) -> f64 {
        let (evaluation, node) = (self.flow.problem.evaluation(), patch.node as usize);
        let (gas, flux) = (evaluation.parameters().gas, evaluation.flux_through((patch, x), condition));
        let reported = sum(
            &self.flux,
            &difference(&flux, &evaluation.flux_through((&self.patch, self.place()), &self.condition)),
        );
        let mut measure = self.measure;
        measure.scheme_normal = in_space(&patch.normal);
        let mut total = self.solved.figure.share(&measure, &self.u, &reported);
        let replaced = evaluation.flux_through((patch, x), &Condition::Outflow);
        total += dot(&self.solved.weights[node], &difference(&flux, &replaced)) + self.by_outflow * flux[0];
        if let Condition::Inflow(state) = condition {
            total += self.fixed_share * dot(&self.solved.adjoint.vector[node], state);
        }
        let (parameters, GlobalSlopes { by_circulation, by_mixing_length }) =
            (evaluation.parameters(), self.slopes);
        if let Some(vortex) = parameters.conditions.vortex.as_ref().filter(|_| condition.is_wall()) {
            total += by_circulation * vortex.share(&patch.normal, gas.pressure(&self.u));
        }
        if let Some(mixing) = parameters.active_mixing() {
            total += by_mixing_length * mixing.length_by_area(gas, &self.condition, &self.u) * patch.area();
        }
        total
    }

    /// The area that faces a pumped inlet's direction.
    fn pumped_area(&self, normal: [f64; D], x: &[f64; D]) -> f64 {
        let Condition::MassFlowInlet(_) = self.condition else { return 0.0 };
        match self.flow.data.condition(&Patch { normal, ..self.patch }, x, 0.0).unwrap_or(self.condition) {
            Condition::MassFlowInlet(supply) => (-dot(&supply.direction, &normal)).max(0.0),
            _ => 0.0,
        }
    }
}

impl<const D: usize, const M: usize> SteadyFlow<'_, D, M> {
    /// `total` has all local nodes, and takes this rank's share.
    pub(super) fn add_boundary_sensitivity(
        &self,
        solved: &SolvedAdjoint<D, M>,
        global: GlobalSlopes,
        total: &mut [[f64; D]],
    ) -> Result<()> {
        let (geometry, terms) = (self.problem.geometry(), self.patch_terms(solved, global));
        let mut areas = vec![0.0; self.data.boundaries.len()];
        for term in &terms {
            areas[term.measure.boundary] +=
                term.pumped_area(term.patch.normal, &geometry.position[term.patch.node as usize]);
        }
        self.problem.world().sum_each(&mut areas);
        let by_area = |(boundary, area)| self.by_pumped_area(solved, boundary, area);
        let by_areas: Vec<f64> =
            self.data.boundaries.iter().zip(areas).map(by_area).collect::<Result<_>>()?;

        let mut by_normals = Vec::with_capacity(terms.len());
        let at_nodes = terms.chunk_by(|a, b| a.patch.node == b.patch.node);
        for (at_node, term) in at_nodes.flat_map(|at_node| at_node.iter().map(move |term| (at_node, term))) {
            let (by_area, node) = (by_areas[term.measure.boundary], term.patch.node as usize);
            let value =
                |normal, x: &[f64; D]| term.moved(at_node, normal, x) + by_area * term.pumped_area(normal, x);
            let (normal, x) = (term.patch.normal, &geometry.position[node]);
            by_normals.push(slopes(&normal, STEP * term.patch.area(), |normal| value(normal, x)));
            add_scaled(
                &mut total[node],
                1.0,
                &free_slopes(self.part, x, STEP * geometry.size[node], |x| value(normal, &x)),
            );
        }
        self.add_face_sensitivity(&terms, &by_normals, total);
        Ok(())
    }

    /// A pumped inlet spreads its flow over its whole area, so more area acts as less flow does.
    fn by_pumped_area(
        &self,
        solved: &SolvedAdjoint<D, M>,
        (name, boundary): &(String, Boundary),
        area: f64,
    ) -> Result<f64> {
        let Boundary::MassFlowInlet(pumped) = boundary else { return Ok(0.0) };
        let value = pumped.mass_flow.at([0.0; 3], 0.0)?;
        if value == 0.0 {
            return Ok(0.0);
        }
        let flow = CaseNumber { key: format!("boundary.{}.mass_flow", quoted(name)), value, scale: value };
        Ok(-self.by_number(&flow, std::slice::from_ref(solved))?[0] * value / area)
    }

    fn patch_terms<'a>(
        &'a self,
        solved: &'a SolvedAdjoint<D, M>,
        slopes: GlobalSlopes,
    ) -> Vec<PatchTerms<'a, D, M>> {
        let (patches, conditions) = (
            &self.problem.geometry().patches,
            self.problem.evaluation().parameters().conditions.boundaries(),
        );
        let mut inflows = vec![0.0; self.problem.state().len()];
        for (patch, condition) in patches.iter().zip(conditions) {
            inflows[patch.node as usize] += f64::from(matches!(condition, Condition::Inflow(_)));
        }
        let by_outflows = self.problem.evaluation().by_outflows(
            self.data.boundaries.len(),
            &solved.patch_slopes,
            &solved.weights,
        );
        let of_patch = |(index, &[u, flux]): (usize, &[[f64; M]; 2])| PatchTerms {
            flow: self,
            solved,
            slopes,
            patch: patches[index],
            measure: solved.figure.integrator.patches[index],
            condition: conditions[index],
            u,
            flux,
            by_outflow: by_outflows[patches[index].boundary as usize],
            fixed_share: 1.0 / f64::max(inflows[patches[index].node as usize], 1.0),
        };
        self.values.by_patch().iter().enumerate().map(of_patch).collect()
    }

    /// Through the patches' normals, and through the areas and levers in the figure.
    fn add_face_sensitivity(
        &self,
        terms: &[PatchTerms<D, M>],
        by_normals: &[[f64; D]],
        total: &mut [[f64; D]],
    ) {
        let (closed, patches) = (self.part.closed(), &self.problem.geometry().patches);
        let of_piece = |FacePiece { patch, position, normal }: FacePiece<D>| {
            let index = patch.index_in(patches);
            let term = &terms[index];
            let mut measure = PatchMeasure::new(patch.boundary, term.measure.scheme_normal);
            measure.add(&in_space(&position), &in_space(&normal), self.part.is_axisymmetric);
            dot(&by_normals[index], &patch.normal) + term.solved.figure.share(&measure, &term.u, &term.flux)
        };
        for &face in &closed.mesh.faces {
            let corners = face_corners(&closed.mesh, face);
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let step = STEP * sides.map(|(a, b)| norm(&difference(a, b))).fold(f64::INFINITY, f64::min);
            for (corner, point) in closed.mesh.face_points(face).enumerate() {
                let found = free_slopes(self.part, &corners[corner], step, |x| {
                    let mut moved = corners.clone();
                    moved[corner] = x;
                    Patch::pieces_of(self.part, face, moved).map(of_piece).sum()
                });
                add_scaled(&mut total[closed.node_of_point[point as usize] as usize], 1.0, &found);
            }
        }
    }
}
