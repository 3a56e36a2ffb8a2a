//! Hands a simulation to the solver that its case asks for.

use super::checks::review::Review;
use super::checks::trend::ResidualTrend;
use super::discrete::{MeshOperators, Simulation, SolveInputs, Start, uses_grid_sequencing};
use super::figures::boundary_flows::BoundaryIntegrator;
use super::figures::integrals;
use super::figures::off_body::OffBodyFigure;
use super::figures::wall_gas::WallGas;
use super::figures::wall_pressures;
use super::observer::{FinalState, Observer, ObserverAdapter};
use super::outcome::SolveEnd;
use super::results::{Outcome, StalledForces};
use crate::error::{Error, Result};
use crate::explicit::ExplicitDerivative;
use crate::fem::Assembly;
use crate::parallel::Part;
use crate::scheme::Discretisation;
use crate::solver::{
    self, BoundaryValues, CoarseGrid, KernelTiming, NonlinearProblem, RungeKutta, Status, SteadyStart,
    TimeDependence, TimeHistory, Timings,
};

impl<const M: usize> Start<M> {
    fn into_history(self, initial_state: &[[f64; M]]) -> TimeHistory<M> {
        match self {
            Start::ResumeTransient(history) => history,
            Start::Warm(state) => TimeHistory::starting_at(state),
            _ => TimeHistory::starting_at(initial_state.to_vec()),
        }
    }
}

impl<const D: usize, const M: usize> Simulation<D, M> {
    /// With the gradients that the case asks for.
    pub fn solve(
        &mut self,
        part: &Part<D>,
        start: Start<M>,
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, FinalState)> {
        let (mut outcome, mut state) = self.solve_trimmed(part, start, observer)?;
        self.add_gradients(part, &mut outcome, &mut state, observer)?;
        Ok((outcome, state))
    }

    pub(super) fn solve_flow(
        &mut self,
        part: &Part<D>,
        start: Start<M>,
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, FinalState)> {
        let mut inputs = self.take_inputs(part)?;
        let (data, geometry) = (&self.data, self.geometry());
        inputs.conditions.impose(&mut inputs.initial_state);
        let initial_totals = integrals::totals(
            geometry,
            if let Start::Warm(state) = &start { state } else { &inputs.initial_state },
        );
        let monitor = &mut ObserverAdapter {
            observer,
            data,
            halo: &part.halo,
            patches: &geometry.patches,
            boundaries: BoundaryIntegrator::new(data, part, geometry),
            trend: ResidualTrend::default(),
            stalled_loads: Vec::new(),
        };
        let conditions_at = |time| data.varies_in_time().then(|| data.conditions(geometry, time)).transpose();
        let time = data.case.time.map(|settings| TimeDependence {
            settings,
            rate: data.units.speed,
            output_interval: data.case.output.interval,
            conditions_at: &conditions_at,
        });
        match (&self.operators, &time) {
            (MeshOperators::Implicit(discretisation), time) => {
                let coarse_grids = inputs.coarse_grids.take();
                let problem = self.problem(discretisation, inputs);
                self.solve_implicitly(
                    part,
                    (problem, coarse_grids),
                    time.as_ref(),
                    (start, initial_totals),
                    monitor,
                )
            }
            (MeshOperators::Explicit(graph), Some(time)) => {
                let history = start.into_history(&std::mem::take(&mut inputs.initial_state));
                let derivative = ExplicitDerivative::new(graph, data.units.gas);
                let stepper = RungeKutta::new(derivative, inputs.conditions, time, history);
                self.step_explicitly(part, stepper, initial_totals, monitor)
            }
            (MeshOperators::Explicit(_), None) => unreachable!("only a transient case is explicit"),
        }
    }

    fn solve_implicitly(
        &self,
        part: &Part<D>,
        (mut problem, coarse_grids): (NonlinearProblem<D, M>, Option<Vec<CoarseGrid<D, M>>>),
        time: Option<&TimeDependence<D, M>>,
        (start, initial_totals): (Start<M>, [f64; M]),
        monitor: &mut ObserverAdapter<D, M>,
    ) -> Result<(Outcome, FinalState)> {
        let settings = &self.case().solver;
        let (report, bad_conditions) = if let Some(time) = time {
            let history = start.into_history(problem.state());
            solver::solve_transient(&mut problem, time, settings, history, monitor)?
        } else {
            let start = match start {
                Start::ResumeSteady(start) => Some(start),
                Start::Warm(state) => Some(SteadyStart::warm(state)),
                _ => None,
            };
            let coarse_grids = |problem: &NonlinearProblem<D, M>| {
                coarse_grids.unwrap_or_else(|| self.coarse_grids(part, problem))
            };
            (solver::solve_steady(&mut problem, coarse_grids, settings, start, monitor)?, None)
        };

        // The solver did not stall on bad conditions, so they call for no advice on stalls.
        let reviewed_as = if bad_conditions.is_some() { Status::Stopped } else { report.status };
        let values = problem.boundary_values();
        let mut loads = monitor.boundaries.loads(&values);
        loads.off_body = OffBodyFigure::values(&self.off_body, &self.data, part, problem.state());
        let detector: Vec<f64> = problem.evaluation().detector().collect();
        let wall_gas = if time.is_none() {
            let conditions = problem.evaluation().parameters().conditions.boundaries();
            let compression = monitor.boundaries.wall_compression(self.geometry(), conditions, &values);
            WallGas::new(problem.gas(), &self.geometry().halo, problem.state(), &compression, &detector)
        } else {
            WallGas::default()
        };
        let end = SolveEnd {
            geometry: self.geometry(),
            report,
            bad_conditions,
            state: problem.state(),
            detector,
            wall_gas,
            wall_pressures: wall_pressures::at_corners(&monitor.boundaries, part, monitor.patches, &values),
            initial_totals,
            stalled_forces: StalledForces::of(&self.data, &monitor.stalled_loads)
                .filter(|_| reviewed_as == Status::NotConverged),
            review: Review::of(&self.data, part, &problem, &loads.boundaries, reviewed_as, &monitor.trend),
            loads,
            timings: problem.timings,
            elimination: problem.elimination,
        };
        Ok(end.conclude(&self.data, part))
    }

    fn step_explicitly(
        &self,
        part: &Part<D>,
        mut stepper: RungeKutta<D, M>,
        initial_totals: [f64; M],
        monitor: &mut ObserverAdapter<D, M>,
    ) -> Result<(Outcome, FinalState)> {
        let (report, bad_conditions) = stepper.run(monitor)?;
        let reviewed_as = if bad_conditions.is_some() { Status::Stopped } else { report.status };
        let (geometry, derivative) = (self.geometry(), &stepper.derivative);
        let values = BoundaryValues::new(geometry, stepper.state(), derivative.patch_fluxes());
        let end = SolveEnd {
            geometry,
            report,
            bad_conditions,
            state: stepper.state(),
            detector: derivative.low_order_shares().to_vec(),
            wall_gas: WallGas::default(),
            wall_pressures: wall_pressures::at_corners(&monitor.boundaries, part, monitor.patches, &values),
            initial_totals,
            loads: monitor.boundaries.loads(&values),
            stalled_forces: None,
            review: Review::of_explicit_run(&self.data, part, &stepper, reviewed_as),
            timings: Timings { residual: stepper.seconds, ..Timings::default() },
            elimination: Default::default(),
        };
        Ok(end.conclude(&self.data, part))
    }

    pub fn jacobian_error(&mut self, part: &Part<D>) -> Result<f64> {
        let (inputs, step) =
            (self.take_inputs(part)?, self.case().time.map(|time| time.step * self.data.units.speed));
        let MeshOperators::Implicit(discretisation) = &self.operators else {
            let message = "explicit steps have no Jacobian to check; give a `step` for an implicit method";
            return Err(Error::Input(self.case().warning_at(&["time", "method"], message)));
        };
        Ok(solver::jacobian_error(&mut self.problem(discretisation, inputs), step))
    }

    /// `None` unless the case is steady.
    pub fn transpose_error(&mut self, part: &Part<D>) -> Result<Option<f64>> {
        let inputs = self.take_inputs(part)?;
        let (MeshOperators::Implicit(discretisation), None) = (&self.operators, self.case().time) else {
            return Ok(None);
        };
        Ok(Some(solver::transpose_error(&mut self.problem(discretisation, inputs))))
    }

    pub fn time_kernels(&mut self, part: &Part<D>) -> Result<Vec<KernelTiming>> {
        let inputs = self.take_inputs(part)?;
        match &self.operators {
            MeshOperators::Implicit(discretisation) => {
                solver::time_kernels(&mut self.problem(discretisation, inputs))
            }
            MeshOperators::Explicit(graph) => {
                let derivative = ExplicitDerivative::new(graph, self.data.units.gas);
                Ok(solver::time_explicit_stage(derivative, &inputs.conditions, inputs.initial_state))
            }
        }
    }

    fn problem<'a>(
        &self,
        discretisation: &'a Discretisation<D>,
        inputs: SolveInputs<D, M>,
    ) -> NonlinearProblem<'a, D, M> {
        self.data.problem(discretisation, inputs.conditions, inputs.initial_state)
    }

    fn coarse_grids(&self, part: &Part<D>, problem: &NonlinearProblem<D, M>) -> Vec<CoarseGrid<D, M>> {
        if !uses_grid_sequencing(self.case()) {
            return Vec::new();
        }
        let conditions = &problem.evaluation().parameters().conditions;
        let assembly = Assembly::new(part, self.geometry().order, self.data.formulation());
        solver::coarse_grids(problem.gas(), &assembly, conditions)
    }
}
