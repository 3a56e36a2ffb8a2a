//! A case on its partitioned mesh.

use super::case::Case;
use super::solution::Solution;
use crate::case::CaseSettings;
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::output::seed::Seed;
use crate::parallel::{Part, PrivateCommunicator};
use crate::petsc::Session;
use crate::remesh::{AdaptiveMesh, Mmg};
use crate::simulation::{
    AdaptationObserver, AdaptationStage, AdaptedRun, AnyProblem, FinalState, Observer, Outcome, Problem,
    Purpose, SetupReview, Simulation, Start, implies_axisymmetry, loads,
};
use mpi::topology::SimpleCommunicator;
use std::fmt::Display;
use std::rc::Rc;
use std::sync::Arc;

/// Solves a case, as often as wanted, on the ranks of one communicator.
///
/// Every method is collective: all those ranks must call it, with the same arguments. Other ranks of the job
/// take no part. The first solve starts PETSc, unless the program has, and leaves it running.
pub struct Solver {
    case: Case,
    engine: Box<dyn AnyDimension>,
    /// Last, so that it outlives the engine.
    communicator: PrivateCommunicator,
}

impl Solver {
    /// Reads the case's mesh, partitions it and discretises it.
    pub fn new(case: &Case, communicator: &SimpleCommunicator) -> Result<Solver> {
        let communicator = PrivateCommunicator::duplicate(communicator);
        let (world, mut case) = (communicator.world(), case.clone());
        if implies_axisymmetry(world, &case.settings) {
            case.set("mesh.axisymmetric", true)?;
        }
        let engine: Box<dyn AnyDimension> =
            match AnyProblem::load(Purpose::Solving, world, case.settings.clone(), &Interrupt::default())? {
                AnyProblem::Plane(problem) => Box::new(Engine::<2, 4>::new(problem)?),
                AnyProblem::Solid(problem) => Box::new(Engine::<3, 5>::new(problem)?),
            };
        Ok(Solver { case, engine, communicator })
    }

    /// Overrides one key of the case for the next solves, as [`Case::set`] does.
    ///
    /// A change of `[mesh]` or of the periodic boundaries, or a new `[adapt]` table, needs a new solver, and is an
    /// error here.
    /// After an error the solver keeps its case.
    pub fn set(&mut self, key: &str, value: impl Display) -> Result<()> {
        let mut case = self.case.clone();
        self.communicator.world().agree(case.set(key, value))?;
        if !case.settings.has_mesh_of(&self.case.settings) {
            return Err(Error::Input(format!(
                "`{key}` changes the mesh; set it in the case, and make a new solver"
            )));
        }
        self.engine.set_case(&case.settings)?;
        self.case = case;
        Ok(())
    }

    /// Solves from the case's `[initial]`, as the command does. Earlier solves have no effect on it.
    /// With `[adapt]`, it adapts the case's mesh anew, and the solution has the points of the last mesh.
    ///
    /// A solve that does not converge is no error: see [`Solution::converged`].
    pub fn solve(&mut self) -> Result<Solution> {
        self.engine.solve(None)
    }

    /// Solves from an earlier solution of this solver, which takes fewer iterations after a small change.
    /// With `[adapt]`, it keeps the mesh of the last [`Solver::solve`], on which `start` must lie.
    pub fn solve_from(&mut self, start: &Solution) -> Result<Solution> {
        self.engine.solve(Some(start))
    }
}

/// Hides the dimension, which only the mesh tells.
trait AnyDimension {
    fn set_case(&mut self, case: &CaseSettings) -> Result<()>;
    fn solve(&mut self, start: Option<&Solution>) -> Result<Solution>;
}

struct Engine<const D: usize, const M: usize> {
    part: Rc<Part<D>>,
    simulation: Simulation<D, M>,
    points: Arc<[[f64; 3]]>,
    mesh_warnings: Vec<String>,
    /// With `[adapt]`: the remesher and the first mesh. The fields above are then those of the last adaptation.
    adaptation: Option<(Mmg, Rc<AdaptiveMesh>)>,
}

impl<const D: usize, const M: usize> Engine<D, M> {
    fn new(mut problem: Problem<D>) -> Result<Self> {
        let _petsc = problem.world.agree(Session::join())?;
        // Taken before the set-up is reviewed, since `set` can change the set-up.
        let mesh_warnings = problem.warnings.split_off(problem.case.warnings.len());
        let adaptation = match problem.case.adapt.clone() {
            Some(settings) => {
                Some((problem.find_mmg(&settings, &Interrupt::default())?, Rc::new(problem.adaptive_mesh()?)))
            }
            None => None,
        };
        let mut part =
            adaptation.as_ref().map_or_else(|| problem.distribute(), |(_, first)| Ok(first.part()))?;
        let simulation = Simulation::new(&problem.case, &mut part)?;
        let mesh_warnings = problem.world.first(Some(mesh_warnings)).unwrap_or_default();
        Ok(Engine {
            points: simulation.points().collect(),
            part: Rc::new(part),
            simulation,
            mesh_warnings,
            adaptation,
        })
    }

    /// Adapts the mesh, if the case asks for that.
    fn solve_afresh(&mut self, warnings: &mut Vec<String>) -> Result<(Outcome, FinalState)> {
        let case = self.simulation.case().clone();
        let mut start = |simulation: &Simulation<D, M>, part: &Part<D>| {
            let seed = case.seed.as_ref().map(|path| Seed::read(path, part)).transpose()?;
            Ok(seed.map_or(Start::Initial, |seed| {
                warnings.extend(seed.warning);
                simulation.warm_start(&seed.fields)
            }))
        };
        let Some(((mmg, first), settings)) = self.adaptation.as_ref().zip(case.adapt.as_ref()) else {
            let start = start(&self.simulation, &self.part)?;
            return self.simulation.solve(&self.part, start, &mut NoOutput);
        };
        let stage = AdaptationStage::new(&case, Rc::clone(first), Default::default())?;
        let start = start(&stage.simulation, &stage.part)?;
        let AdaptedRun { stage, outcome, state } = stage.adapt(mmg, settings.nodes, start, &mut NoOutput)?;
        (self.points, self.part, self.simulation) =
            (stage.simulation.points().collect(), stage.part, stage.simulation);
        Ok((outcome, state))
    }
}

struct NoOutput;

impl Observer for NoOutput {}

impl<const D: usize> AdaptationObserver<D> for NoOutput {}

impl<const D: usize, const M: usize> AnyDimension for Engine<D, M> {
    fn set_case(&mut self, case: &CaseSettings) -> Result<()> {
        case.check_against(D, &self.part.mesh.boundary_names)?;
        self.simulation.set_case(case, &self.part)
    }

    fn solve(&mut self, start: Option<&Solution>) -> Result<Solution> {
        let world = self.part.halo.world();
        if world.any(start.is_some_and(|start| !Arc::ptr_eq(&start.points, &self.points))) {
            return Err(Error::Input(match self.adaptation {
                None => "the start is a solution of another solver; use one of this solver's own".into(),
                Some(_) => {
                    "the start is not on the mesh that this solver adapted last; use a solution that is"
                        .into()
                }
            }));
        }
        let _petsc = world.agree(Session::join())?;
        let mut warnings = [&self.simulation.case().warnings[..], &self.mesh_warnings].concat();
        let (mut outcome, state) = match start.map(|solution| self.simulation.warm_start(&solution.state)) {
            Some(start) => self.simulation.solve(&self.part, start, &mut NoOutput),
            None => self.solve_afresh(&mut warnings),
        }?;
        let (case, boundary_names) = (self.simulation.case(), self.part.mesh.boundary_names.clone());
        let setup = SetupReview::of(case, &self.part, 0);
        outcome.warnings = [warnings, setup.warnings, outcome.warnings].concat();
        let fields = state.reported_fields();
        outcome.warnings.extend(state.interruption);
        let coefficients = loads::total_coefficients::<D>(case, &boundary_names, &outcome.boundaries);
        Ok(Solution {
            points: Arc::clone(&self.points),
            fields,
            state: state.fields,
            outcome,
            boundary_names,
            coefficients,
        })
    }
}
