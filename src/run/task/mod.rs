//! From the command line's case to the command that works on it.

mod petsc_options;

pub use petsc_options::rehearse;

use super::cli::CaseArgs;
use super::first_mesh;
use super::job_chain::JobChain;
use super::launch::abort_unless_shared;
use crate::case::CaseSettings;
use crate::child::Interrupt;
use crate::error::Result;
use crate::mesh::AnyMesh;
use crate::output::print_warning;
use crate::parallel::World;
use crate::petsc;
use crate::simulation::{AnyProblem, Problem, Purpose, implies_axisymmetry, read_case_file};
use std::path::PathBuf;

/// What a command does with a problem: a closure, were closures generic. `M` is `D + 2`.
pub trait Task {
    /// Whether the task iterates, so that PETSc has read every option that it will.
    const ITERATES: bool = true;

    fn purpose(&self) -> Purpose {
        Purpose::Solving
    }

    /// What may end Gmsh.
    fn interrupt(&self) -> Interrupt {
        Interrupt::default()
    }

    /// `None` unless the command goes on from an earlier job.
    fn chain(&self, _case: &CaseSettings) -> Option<JobChain> {
        None
    }

    /// The checkpoint that the command goes on from, which may hold the first mesh of a geometry.
    fn checkpoint(&self, _case: &CaseSettings) -> Option<PathBuf> {
        None
    }

    /// On the root, once a geometry is meshed.
    fn meshed(&self, _case: &CaseSettings, _mesh: &AnyMesh) {}

    /// Gives the exit status, or an error that the ranks have agreed on.
    fn run<const D: usize, const M: usize>(self, problem: Problem<D>) -> Result<u8>;
}

/// Reads the case file once, and gives a function that parses it with further overrides. Both are collective.
pub fn case_reader(
    world: World,
    args: &CaseArgs,
) -> Result<impl Fn(World, &[String]) -> Result<CaseSettings>> {
    let bytes = world.on_root(|| read_case_file(&args.path))?;
    let bytes = world.first(bytes).unwrap_or_default();
    Ok(move |world: World, more: &[String]| {
        let parse = |implied: &[String]| {
            world.agree(CaseSettings::parse(&args.path, &bytes, &[&args.overrides, more, implied].concat()))
        };
        let case = parse(&[])?;
        if implies_axisymmetry(world, &case) { parse(&["mesh.axisymmetric=true".into()]) } else { Ok(case) }
    })
}

pub fn load_and_run(world: World, args: &CaseArgs, task: impl Task) -> Result<u8> {
    let case = case_reader(world, args)?(world, &[])?;
    let chain = task.chain(&case);
    let result = run_on_mesh(world, args, case, task);
    match chain {
        Some(chain) => chain.conclude(world, result),
        None => result,
    }
}

fn run_on_mesh(world: World, args: &CaseArgs, case: CaseSettings, task: impl Task) -> Result<u8> {
    let mut source = None;
    if case.mesh.meshed_geometry().is_some() {
        source = first_mesh::obtain(world, &case, task.checkpoint(&case).into_iter(), &task.interrupt())?;
        source.iter().for_each(|source| task.meshed(&case, &source.loaded.mesh));
    }
    let problem = AnyProblem::load_from(source, task.purpose(), world, case, &task.interrupt())?;
    let petsc = petsc::Session::start(&args.petsc_options)?;
    match problem {
        AnyProblem::Plane(problem) => run_with_options::<2, 4, _>(task, problem, &petsc, &args.petsc_options),
        AnyProblem::Solid(problem) => run_with_options::<3, 5, _>(task, problem, &petsc, &args.petsc_options),
    }
}

fn run_with_options<const D: usize, const M: usize, T: Task>(
    task: T,
    mut problem: Problem<D>,
    petsc: &petsc::Session,
    options: &[String],
) -> Result<u8> {
    let world = problem.world;
    let unused = rehearse(petsc, world, &problem.case, options)?;
    problem.warnings.extend_from_slice(&unused);
    // Before the session ends, which is collective.
    let status = task.run::<D, M>(problem).inspect_err(|error| abort_unless_shared(world, error))?;
    if world.is_root() && T::ITERATES && status == 0 {
        for warning in petsc_options::left_over(petsc).iter().filter(|warning| !unused.contains(warning)) {
            print_warning(warning);
        }
    }
    Ok(status)
}
