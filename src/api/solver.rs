//! A case on its partitioned mesh.

use super::case::Case;
use super::solution::Solution;
use crate::case::CaseSettings;
use crate::child::Interrupt;
use crate::driver::Driver;
use crate::error::{Error, Result};
use crate::parallel::PrivateCommunicator;
use crate::petsc::Session;
use crate::remesh::AdaptiveMesh;
use crate::simulation::{
    AdaptationObserver, AnyProblem, FinalState, Observer, Outcome, Problem, Purpose, implies_axisymmetry,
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
    driver: Driver<D, M>,
    /// The points of the present mesh. A solution that shares them is on that mesh.
    points: Arc<[[f64; 3]]>,
    /// With `[adapt]`, the case's own mesh, from which each adaptation begins.
    first_mesh: Option<Rc<AdaptiveMesh>>,
    /// Whether the driver is as it was made, so that an adaptation's first stage need not be built again.
    is_unused: bool,
}

impl<const D: usize, const M: usize> Engine<D, M> {
    fn new(problem: Problem<D>) -> Result<Self> {
        let _petsc = problem.world.agree(Session::join())?;
        let driver = Driver::new(problem, &Interrupt::default(), &mut || ())?;
        let (points, first_mesh) =
            (driver.mesh.simulation().points().collect(), driver.adaptive_mesh().cloned());
        Ok(Engine { driver, points, first_mesh, is_unused: true })
    }

    /// Adapts the mesh, if the case asks for that.
    fn solve_afresh(&mut self, warnings: &mut Vec<String>) -> Result<(Outcome, FinalState)> {
        let is_unused = std::mem::take(&mut self.is_unused);
        if let Some(first) = self.first_mesh.as_ref().filter(|_| !is_unused) {
            self.driver.adapt_from(Rc::clone(first), Default::default())?;
            // Even if this solve fails, the earlier solutions' mesh is gone.
            self.points = Arc::from(Vec::new());
        }
        if self.driver.problem.case.trim.is_some() && !is_unused {
            // The last solve has left its trimmed values.
            self.driver.set_case(&self.driver.problem.case.clone())?;
        }
        let (start, warning) = self.driver.seeded(self.driver.problem.case.seed.as_deref())?;
        warnings.extend(warning);
        let solved = self.driver.mesh.solve(start, &mut NoOutput)?;
        if self.first_mesh.is_some() {
            self.points = self.driver.mesh.simulation().points().collect();
        }
        Ok(solved)
    }
}

struct NoOutput;

impl Observer for NoOutput {}

impl<const D: usize> AdaptationObserver<D> for NoOutput {}

impl<const D: usize, const M: usize> AnyDimension for Engine<D, M> {
    fn set_case(&mut self, case: &CaseSettings) -> Result<()> {
        self.is_unused = false;
        self.driver.set_case(case)
    }

    fn solve(&mut self, start: Option<&Solution>) -> Result<Solution> {
        let world = self.driver.problem.world;
        if world.any(start.is_some_and(|start| !Arc::ptr_eq(&start.points, &self.points))) {
            return Err(Error::Input(match self.first_mesh {
                None => "the start is a solution of another solver; use one of this solver's own".into(),
                Some(_) => {
                    "the start is not on the mesh that this solver adapted last; use a solution that is"
                        .into()
                }
            }));
        }
        let _petsc = world.agree(Session::join())?;
        let mut warnings = world.first(Some(self.driver.problem.warnings.clone())).unwrap_or_default();
        let (mut outcome, state) = match start {
            Some(solution) => {
                let (part, simulation) = self.driver.mesh.part_and_simulation();
                simulation.solve(part, simulation.warm_start(&solution.state), &mut NoOutput)
            }
            None => self.solve_afresh(&mut warnings),
        }?;
        outcome.warnings.splice(..0, warnings);
        let fields = state.reported_fields();
        outcome.warnings.extend(state.interruption);
        Ok(Solution { points: Arc::clone(&self.points), fields, state: state.fields, outcome })
    }
}
