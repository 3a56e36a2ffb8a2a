//! A steady state, and the adjoints of its figures.

use super::linear_figure::LinearFigure;
use crate::case::Objective;
use crate::error::{Error, Result};
use crate::numbers::{difference, stable_hash, sum};
use crate::parallel::Part;
use crate::scheme::{JacobianStorage, Linearisation, OutputSlopes, PatchSlopes};
use crate::simulation::discrete::{MeshOperators, Simulation};
use crate::simulation::figures::boundary_flows::BoundaryIntegrator;
use crate::simulation::figures::off_body::OffBodyFigure;
use crate::simulation::input::data::CaseData;
use crate::simulation::observer::{FinalState, Observer};
use crate::solver::{Adjoint, AdjointSolver, BoundaryValues, NonlinearProblem, RestartState};
use std::time::Instant;

/// Every method is collective.
pub struct SteadyFlow<'a, const D: usize, const M: usize> {
    pub data: &'a CaseData<D, M>,
    pub part: &'a Part<D>,
    pub problem: NonlinearProblem<'a, D, M>,
    integrator: BoundaryIntegrator<'a, D, M>,
    pub values: BoundaryValues,
    pub(super) off_body: &'a [OffBodyFigure<D>],
}

pub struct SolvedAdjoint<'a, const D: usize, const M: usize> {
    pub objective: &'a Objective,
    pub figure: LinearFigure<'a, D, M>,
    pub patch_slopes: Vec<PatchSlopes<M>>,
    pub adjoint: Adjoint<M>,
    /// The weight of each owned node's row in Q − ψ·R.
    pub weights: Vec<[f64; M]>,
    /// The figure's own derivative by a far field's circulation.
    pub by_circulation: f64,
    pub seconds: f64,
}

impl<'a, const D: usize, const M: usize> SteadyFlow<'a, D, M> {
    /// `state` must be that of a steady solve of `simulation`.
    pub fn new(simulation: &'a Simulation<D, M>, part: &'a Part<D>, state: &FinalState) -> Result<Self> {
        let MeshOperators::Implicit(discretisation) = &simulation.operators else {
            unreachable!("a steady case is implicit")
        };
        let (data, geometry) = (&simulation.data, discretisation.geometry());
        let u = state.restart.field(RestartState::STATE)?.to_vec();
        let problem = data.problem(discretisation, data.conditions(geometry, 0.0)?, u);
        let (integrator, values) = (BoundaryIntegrator::new(data, part, geometry), problem.boundary_values());
        Ok(SteadyFlow { data, part, problem, integrator, values, off_body: &simulation.off_body })
    }

    /// An adjoint for each objective, or [`Error::Stopped`]. They start from those in `state`, and are left there.
    pub fn adjoints<'b>(
        &'b self,
        objectives: &'b [Objective],
        tolerance: f64,
        (observer, state): (&mut dyn Observer, &mut FinalState),
    ) -> Result<Vec<SolvedAdjoint<'b, D, M>>> {
        let (evaluation, mut began) = (self.problem.evaluation(), Instant::now());
        let mut storage = JacobianStorage::new(evaluation);
        let mut solver = AdjointSolver::new(&self.problem, Linearisation::new(evaluation, &mut storage));
        let mut solved = Vec::new();
        let name_of = |objective: &Objective| {
            let hash = stable_hash(tolerance.to_bits(), objective.name.bytes().map(u64::from));
            format!("{}{hash:016x}", RestartState::ADJOINT)
        };
        for objective in objectives {
            let figure = LinearFigure::new(&objective.figure, &self.integrator, &self.values);
            let patch_slopes = figure.patch_slopes(&self.values);
            let OutputSlopes { by_state: mut right_side, by_rows, by_circulation } =
                evaluation.output_slopes(&patch_slopes);
            self.add_off_body_by_state(&objective.figure, &mut right_side);
            let (through_rows, _) = solver.jacobian.pull_back(&by_rows, by_circulation);
            right_side.iter_mut().zip(through_rows).for_each(|(total, more)| *total = sum(total, more));
            let (name, pause) = (name_of(objective), &mut |point| observer.adjoint_iteration(state, point));
            let adjoint = solver.solve(&right_side, tolerance, (&name, &state.restart), pause)?;
            adjoint.save(&name, &mut state.restart);
            if adjoint.was_stopped {
                return Err(Error::Stopped(format!("stopped in the adjoint of `{}`", objective.name)));
            }

            let mut weights = right_side;
            evaluation.row_weights(&adjoint.vector, &mut weights);
            weights.iter_mut().zip(&by_rows).for_each(|(weights, own)| *weights = difference(own, weights));
            let seconds = std::mem::replace(&mut began, Instant::now()).elapsed().as_secs_f64();
            solved.push(SolvedAdjoint {
                objective,
                figure,
                patch_slopes,
                adjoint,
                weights,
                by_circulation,
                seconds,
            });
        }
        objectives
            .iter()
            .for_each(|objective| Adjoint::<M>::forget_attempts(&name_of(objective), &mut state.restart));
        Ok(solved)
    }
}
