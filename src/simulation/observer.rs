//! Shows the solver's progress to the outside, in the user's units.

use super::checks::trend::ResidualTrend;
use super::figures::boundary_flows::BoundaryIntegrator;
use super::figures::loads::Loads;
use super::figures::wall_gas::WallGas;
use super::figures::wall_pressures::{self, CornerPressure, NodePressure};
use super::input::data::CaseData;
use super::results::{Fields, Sensitivity};
use crate::error::Result;
use crate::fem::Patch;
use crate::parallel::Halo;
use crate::solver::{BoundaryValues, Control, Iteration, Monitor, RestartState, StopPoint, TimeStep};
use std::cell::LazyCell;

/// The present state. Every method is collective.
pub trait FlowState {
    fn fields(&self) -> Fields;
    fn restart(&self) -> RestartState;
}

/// Called on every rank alike; must give the same answer on all of them.
pub trait Observer {
    /// `flow.restart()` is a valid state to resume from, and `loads` is collective, here and in `time_step`.
    fn iteration(
        &mut self,
        _iteration: &Iteration,
        _flow: &dyn FlowState,
        _loads: &dyn Fn() -> Loads,
    ) -> Result<Control> {
        Ok(Control::Continue)
    }

    /// `wall_pressures` are those at this rank's `wall_nodes`, and cost far less than the fields.
    fn time_step(
        &mut self,
        _step: &TimeStep,
        _flow: &dyn FlowState,
        _loads: &dyn Fn() -> Loads,
        _wall_pressures: &dyn Fn() -> Vec<NodePressure>,
    ) -> Result<Control> {
        Ok(Control::Continue)
    }

    /// After each iteration of an adjoint of `flow`. After a stop, only the final state holds that adjoint.
    fn adjoint_iteration(&mut self, _flow: &dyn FlowState, _point: StopPoint) -> Result<Control> {
        Ok(Control::Continue)
    }

    /// Something that the user should know, such as a shortened time step.
    fn note(&mut self, _text: &str) {}
}

/// The state at the end of a solve.
pub struct FinalState {
    pub fields: Fields,
    pub wall_gas: WallGas,
    pub wall_pressures: Vec<CornerPressure>,
    pub restart: RestartState,
    /// Why no further time step was possible, if a boundary value or a source turned unphysical.
    pub interruption: Option<String>,
    /// For each objective whose adjoint converged.
    pub sensitivities: Vec<Sensitivity>,
}

impl FinalState {
    /// The fields that users see, in which a wall has the pressure that gives its force.
    pub fn reported_fields(&self) -> Fields {
        self.wall_gas.applied_to(self.fields.clone())
    }
}

impl FlowState for FinalState {
    fn fields(&self) -> Fields {
        self.fields.clone()
    }

    fn restart(&self) -> RestartState {
        self.restart.clone()
    }
}

/// A monitor that converts units for an observer.
pub struct ObserverAdapter<'a, const D: usize, const M: usize> {
    pub observer: &'a mut dyn Observer,
    pub data: &'a CaseData<D, M>,
    pub halo: &'a Halo,
    pub patches: &'a [Patch<D>],
    pub boundaries: BoundaryIntegrator<'a, D, M>,
    pub trend: ResidualTrend,
    /// The loads after each iteration since the residual stopped falling.
    pub stalled_loads: Vec<Loads>,
}

/// A state that costs nothing unless the observer looks at it.
struct LazyState<'a, const D: usize, const M: usize> {
    data: &'a CaseData<D, M>,
    halo: &'a Halo,
    restart: &'a dyn Fn() -> RestartState,
}

impl<const D: usize, const M: usize> FlowState for LazyState<'_, D, M> {
    fn fields(&self) -> Fields {
        let restart = (self.restart)();
        let detector = restart.field::<1>(RestartState::DETECTOR).expect("the solver saves its detector");
        let state = restart.field(RestartState::STATE).expect("the solver saves its state");
        self.data.units.fields(self.halo, state, detector.as_flattened().to_vec())
    }

    fn restart(&self) -> RestartState {
        self.data.recorded_in((self.restart)())
    }
}

impl<const D: usize, const M: usize> Monitor for ObserverAdapter<'_, D, M> {
    fn iteration(
        &mut self,
        iteration: &Iteration,
        restart: &dyn Fn() -> RestartState,
        boundary: &dyn Fn() -> BoundaryValues,
    ) -> Result<Control> {
        self.trend.record(iteration);
        let flows = || self.boundaries.loads(&boundary());
        if self.trend.may_still_fall() {
            self.stalled_loads.clear();
        } else {
            self.stalled_loads.push(flows());
        }
        self.observer.iteration(iteration, &LazyState { data: self.data, halo: self.halo, restart }, &flows)
    }

    fn time_step(
        &mut self,
        step: &TimeStep,
        restart: &dyn Fn() -> RestartState,
        boundary: &dyn Fn() -> BoundaryValues,
    ) -> Result<Control> {
        let values = LazyCell::new(boundary);
        let flows = || self.boundaries.loads(&values);
        let on_walls = || wall_pressures::at_nodes(&self.boundaries, self.patches, &values);
        let flow = LazyState { data: self.data, halo: self.halo, restart };
        self.observer.time_step(step, &flow, &flows, &on_walls)
    }

    fn note(&mut self, text: &str) {
        self.observer.note(text);
    }
}
