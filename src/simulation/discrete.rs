//! A case on its discretised mesh, ready for any number of solves.

use super::figures::off_body::OffBodyFigure;
use super::input::data::CaseData;
use super::results::Fields;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::explicit::EdgeGraph;
use crate::fem::{Assembly, Formulation, Geometry, StreamOrder};
use crate::numbers::in_space;
use crate::parallel::Part;
use crate::scheme::{Conditions, Discretisation};
use crate::solver::{
    self, CoarseGrid, IterationCounts, RestartState, SolverSettings, SteadyStart, Strategy, TimeHistory,
};

/// Where a solve begins. Residuals always refer to the case's initial state.
pub enum Start<const M: usize> {
    Initial,
    /// The solution of another case.
    Warm(Vec<[f64; M]>),
    ResumeSteady(SteadyStart<M>),
    ResumeTransient(TimeHistory<M>),
}

/// What the case's method needs of the mesh.
pub(super) enum MeshOperators<const D: usize> {
    Implicit(Discretisation<D>),
    Explicit(EdgeGraph<D>),
}

impl<const D: usize> MeshOperators<D> {
    fn new(assembly: Assembly<D>, part: &Part<D>) -> Self {
        match assembly.formulation {
            Formulation::Explicit => MeshOperators::Explicit(EdgeGraph::new(assembly, part)),
            _ => MeshOperators::Implicit(Discretisation::new(assembly, part)),
        }
    }

    fn geometry(&self) -> &Geometry<D> {
        match self {
            MeshOperators::Implicit(discretisation) => discretisation.geometry(),
            MeshOperators::Explicit(graph) => graph.geometry(),
        }
    }
}

/// Every method is collective, and takes the part that it was built on.
pub struct Simulation<const D: usize, const M: usize> {
    pub(super) operators: MeshOperators<D>,
    pub(super) data: CaseData<D, M>,
    pub(super) off_body: Vec<OffBodyFigure<D>>,
    /// Computed ahead of the next solve, to find bad input early. That solve frees them; a later one computes its own.
    inputs: Option<SolveInputs<D, M>>,
}

pub(super) struct SolveInputs<const D: usize, const M: usize> {
    pub(super) initial_state: Vec<[f64; M]>,
    pub(super) conditions: Conditions<D, M>,
    /// Present if the mesh's assembly was at hand.
    pub(super) coarse_grids: Option<Vec<CoarseGrid<D, M>>>,
}

impl<const D: usize, const M: usize> SolveInputs<D, M> {
    fn new(data: &CaseData<D, M>, part: &Part<D>, geometry: &Geometry<D>) -> Result<Self> {
        let initial_state = data.initial_state(part, geometry)?;
        let conditions = data.conditions(geometry, 0.0)?;
        data.check_conditions_from(geometry, 0.0)?;
        data.check_exact(geometry)?;
        Ok(SolveInputs { initial_state, conditions, coarse_grids: None })
    }
}

pub(super) fn uses_grid_sequencing(case: &CaseSettings) -> bool {
    case.time.is_none() && case.solver.strategy == Strategy::Adaptive
}

impl<const D: usize, const M: usize> Simulation<D, M> {
    /// Renumbers the part's nodes.
    pub fn new(case: &CaseSettings, part: &mut Part<D>) -> Result<Self> {
        Self::prepared(case, part, true)
    }

    /// Renumbers the part's nodes. A warm start needs no coarse grids, so they are built now only for a cold one.
    pub(super) fn prepared(
        case: &CaseSettings,
        part: &mut Part<D>,
        expects_cold_start: bool,
    ) -> Result<Self> {
        let order = StreamOrder::along(case.stream());
        part.renumber(&order.storage_order(part));
        let data = CaseData::new(case, part)?;
        let off_body = OffBodyFigure::all_of(case, part)?;
        let assembly = Assembly::new(part, order, data.formulation());
        let mut inputs = SolveInputs::new(&data, part, &assembly.geometry)?;
        if expects_cold_start && uses_grid_sequencing(case) {
            inputs.coarse_grids = Some(solver::coarse_grids(data.units.gas, &assembly, &inputs.conditions));
        }
        Ok(Simulation { operators: MeshOperators::new(assembly, part), data, off_body, inputs: Some(inputs) })
    }

    pub fn case(&self) -> &CaseSettings {
        &self.data.case
    }

    /// The owned nodes' positions.
    pub fn points(&self) -> impl Iterator<Item = [f64; 3]> {
        self.geometry().position.iter().map(in_space)
    }

    pub(super) fn geometry(&self) -> &Geometry<D> {
        self.operators.geometry()
    }

    /// Takes another case on the same mesh. After an error it keeps the old one.
    pub fn set_case(&mut self, case: &CaseSettings, part: &Part<D>) -> Result<()> {
        let data = CaseData::new(case, part)?;
        let off_body = OffBodyFigure::all_of(case, part)?;
        let assemble =
            || MeshOperators::new(Assembly::new(part, self.geometry().order, data.formulation()), part);
        let rebuilt = (data.formulation() != self.data.formulation()).then(assemble);
        self.inputs =
            Some(SolveInputs::new(&data, part, rebuilt.as_ref().unwrap_or(&self.operators).geometry())?);
        if let Some(operators) = rebuilt {
            self.operators = operators;
        }
        (self.data, self.off_body) = (data, off_body);
        Ok(())
    }

    pub(super) fn set_solver(&mut self, settings: SolverSettings) {
        self.data.case.solver = settings;
    }

    /// The error's text goes on from "the checkpoint".
    pub fn resume(&self, mut restart: RestartState) -> Result<Start<M>> {
        let (gas, geometry) = (self.data.units.gas, self.geometry());
        self.data.units.convert(&mut restart)?;
        let is_whole = restart
            .nodal
            .values()
            .all(|(width, values)| *width > 0 && values.len() == width * geometry.owned());
        let is_physical =
            restart.field(RestartState::STATE)?.iter().all(|u| u[0] > 0.0 && gas.pressure(u) > 0.0);
        if geometry.halo.world().any(!(is_whole && is_physical)) {
            return Err(Error::Input("holds no physical state".into()));
        }
        Ok(match self.case().time {
            None => Start::ResumeSteady(SteadyStart::resumed::<D>(&restart, &self.case().solver)?),
            Some(_) => Start::ResumeTransient(TimeHistory::resumed(&restart)?),
        })
    }

    /// Looks for a boundary value or a source that is unphysical at `time`, or will be before the end.
    pub fn check_conditions_from(&self, time: f64) -> Result<()> {
        self.data.check_conditions_from(self.geometry(), time)
    }

    /// A start from the result of another case.
    pub fn warm_start(&self, fields: &Fields) -> Start<M> {
        Start::Warm(self.state_of(fields))
    }

    /// A warm start for a steady solve that goes on counting from `counts`.
    pub(super) fn warm_start_after(&self, fields: &Fields, counts: IterationCounts) -> Start<M> {
        Start::ResumeSteady(SteadyStart::warm(self.state_of(fields)).after(counts))
    }

    pub(super) fn state_of(&self, fields: &Fields) -> Vec<[f64; M]> {
        let state =
            |node| self.data.units.state(fields.density[node], fields.velocity[node], fields.pressure[node]);
        (0..self.geometry().owned()).map(state).collect()
    }

    pub(super) fn take_inputs(&mut self, part: &Part<D>) -> Result<SolveInputs<D, M>> {
        self.inputs.take().map_or_else(|| SolveInputs::new(&self.data, part, self.geometry()), Ok)
    }
}
