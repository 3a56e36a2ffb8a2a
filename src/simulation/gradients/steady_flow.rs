//! A steady state, and the adjoints of its figures.

use super::linear_figure::LinearFigure;
use crate::case::Objective;
use crate::error::Result;
use crate::numbers::{difference, sum};
use crate::parallel::Part;
use crate::scheme::{JacobianStorage, Linearisation, OutputSlopes};
use crate::simulation::boundary_flows::BoundaryIntegrator;
use crate::simulation::data::CaseData;
use crate::simulation::discrete::{MeshOperators, Simulation};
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
}

pub struct SolvedAdjoint<'a, const D: usize, const M: usize> {
    pub objective: &'a Objective,
    pub figure: LinearFigure<'a, D, M>,
    pub adjoint: Adjoint<M>,
    /// The weight of each owned node's row in f − λ·R.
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
        Ok(SteadyFlow { data, part, problem, integrator, values })
    }

    /// One for each objective, up to any that the observer stops.
    pub fn adjoints<'b>(
        &'b self,
        objectives: &'b [Objective],
        tolerance: f64,
        (observer, state): (&mut dyn Observer, &FinalState),
    ) -> Result<Vec<SolvedAdjoint<'b, D, M>>> {
        let (evaluation, mut began) = (self.problem.evaluation(), Instant::now());
        let mut storage = JacobianStorage::new(evaluation);
        let mut solver = AdjointSolver::new(&self.problem, Linearisation::new(evaluation, &mut storage));
        let mut solved = Vec::new();
        for objective in objectives {
            let figure = LinearFigure::new(&objective.figure, self.data, &self.integrator, &self.values);
            let OutputSlopes { by_state: mut right_side, by_rows, by_circulation } =
                evaluation.output_slopes(&figure.patch_slopes(&self.values));
            let (through_rows, _) = solver.jacobian.pull_back(&by_rows, by_circulation);
            right_side.iter_mut().zip(through_rows).for_each(|(total, more)| *total = sum(total, more));
            let adjoint = solver.solve(&right_side, tolerance, &mut || observer.adjoint_iteration(state))?;

            let (mut weights, was_stopped) = (right_side, adjoint.was_stopped);
            evaluation.row_weights(&adjoint.vector, &mut weights);
            weights.iter_mut().zip(&by_rows).for_each(|(weights, own)| *weights = difference(own, weights));
            let seconds = std::mem::replace(&mut began, Instant::now()).elapsed().as_secs_f64();
            solved.push(SolvedAdjoint { objective, figure, adjoint, weights, by_circulation, seconds });
            if was_stopped {
                break;
            }
        }
        Ok(solved)
    }
}
