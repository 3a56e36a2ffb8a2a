//! A case on its partitioned mesh.

use super::case::Case;
use super::solution::Solution;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::checkpoint::read_seed;
use crate::parallel::{Part, PrivateCommunicator};
use crate::petsc::Session;
use crate::simulation::{AnyProblem, Observer, Problem, SetupReview, Simulation, Start, loads};
use mpi::topology::SimpleCommunicator;
use std::fmt::Display;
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
    /// Reads the case's mesh on the first rank, partitions it and discretises it.
    pub fn new(case: &Case, communicator: &SimpleCommunicator) -> Result<Solver> {
        let communicator = PrivateCommunicator::duplicate(communicator);
        let engine: Box<dyn AnyDimension> =
            match AnyProblem::load(communicator.world(), case.settings.clone())? {
                AnyProblem::Plane(problem) => Box::new(Engine::<2, 4>::new(problem)?),
                AnyProblem::Solid(problem) => Box::new(Engine::<3, 5>::new(problem)?),
            };
        Ok(Solver { case: case.clone(), engine, communicator })
    }

    /// Overrides one key of the case for the next solves, as [`Case::set`] does.
    ///
    /// A change of `[mesh]` or of the periodic boundaries needs a new solver, and is an error here.
    /// After an error the solver keeps its case.
    pub fn set(&mut self, key: &str, value: impl Display) -> Result<()> {
        let mut case = self.case.clone();
        self.communicator.world().agree(case.set(key, value))?;
        let mesh = |case: &Case| (case.settings.settings()["mesh"].take(), case.settings.periodic_pairs());
        if mesh(&case) != mesh(&self.case) {
            return Err(Error::Input(format!(
                "`{key}` changes the mesh; set it in the case, and make a new solver"
            )));
        }
        self.engine.set_case(&case.settings)?;
        self.case = case;
        Ok(())
    }

    /// Solves from the case's `[initial]`, as the command does. Earlier solves have no effect on it.
    ///
    /// A solve that does not converge is no error: see [`Solution::converged`].
    pub fn solve(&mut self) -> Result<Solution> {
        self.engine.solve(None)
    }

    /// Solves from an earlier solution of this solver, which takes fewer iterations after a small change.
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
    part: Part<D>,
    simulation: Simulation<D, M>,
    points: Arc<[[f64; 3]]>,
    mesh_warnings: Vec<String>,
}

impl<const D: usize, const M: usize> Engine<D, M> {
    fn new(mut problem: Problem<D>) -> Result<Self> {
        // Taken before the set-up is reviewed, since `set` can change the set-up.
        let mesh_warnings = problem.warnings.split_off(problem.case.warnings.len());
        let mut part = problem.distribute()?;
        let simulation = Simulation::new(&problem.case, &mut part)?;
        let mesh_warnings = problem.world.first(Some(mesh_warnings)).unwrap_or_default();
        Ok(Engine { points: simulation.points().collect(), part, simulation, mesh_warnings })
    }
}

struct NoOutput;

impl Observer for NoOutput {}

impl<const D: usize, const M: usize> AnyDimension for Engine<D, M> {
    fn set_case(&mut self, case: &CaseSettings) -> Result<()> {
        case.check_against(D, &self.part.mesh.boundary_names)?;
        self.simulation.set_case(case, &self.part)
    }

    fn solve(&mut self, start: Option<&Solution>) -> Result<Solution> {
        let Engine { part, simulation, points, mesh_warnings } = self;
        let world = part.halo.world();
        if world.any(start.is_some_and(|start| !Arc::ptr_eq(&start.points, points))) {
            return Err(Error::Input(
                "the start is a solution of another solver; use one of this solver's own".into(),
            ));
        }
        let start = match (start, &simulation.case().seed) {
            (Some(solution), _) => simulation.warm_start(&solution.fields),
            (None, Some(seed)) => simulation.warm_start(&read_seed(seed, part)?),
            (None, None) => Start::Initial,
        };
        let _petsc = world.agree(Session::join())?;
        let (mut outcome, state) = simulation.solve(part, start, &mut NoOutput)?;
        let (case, boundary_names) = (simulation.case(), part.mesh.boundary_names.clone());
        let setup = SetupReview::of(case, part, 0);
        outcome.warnings = [&case.warnings[..], mesh_warnings, &setup.warnings, &outcome.warnings].concat();
        outcome.warnings.extend(state.interruption);
        let coefficients = loads::total_coefficients::<D>(case, &boundary_names, &outcome.boundaries);
        Ok(Solution {
            points: Arc::clone(points),
            fields: state.fields,
            outcome,
            boundary_names,
            coefficients,
        })
    }
}
