//! From the command line's case to the command that works on it.

use super::cli::CaseArgs;
use super::launch::abort_unless_shared;
use crate::case::CaseSettings;
use crate::error::Result;
use crate::parallel::World;
use crate::petsc;
use crate::simulation::{AnyProblem, Problem, read_case_file};

/// What a command does with a problem: a closure, were closures generic. `M` is `D + 2`.
pub trait Task {
    /// Gives the exit status, or an error that the ranks have agreed on.
    fn run<const D: usize, const M: usize>(self, problem: Problem<D>) -> Result<u8>;
}

pub fn load_and_run(world: World, args: &CaseArgs, task: impl Task) -> Result<u8> {
    let bytes = world.on_root(|| read_case_file(&args.path))?;
    let bytes = world.first(bytes).unwrap_or_default();
    let case = world.agree(CaseSettings::parse(&args.path, &bytes, &args.overrides))?;
    let problem = AnyProblem::load(world, case)?;
    let _petsc = petsc::Session::start(&args.petsc_options)?;
    if !args.petsc_options.is_empty() {
        try_petsc_options(world)?;
    }
    let status = match problem {
        AnyProblem::Plane(problem) => task.run::<2, 4>(problem),
        AnyProblem::Solid(problem) => task.run::<3, 5>(problem),
    };
    // Before the session ends, which is collective.
    status.inspect_err(|error| abort_unless_shared(world, error))
}

/// PETSc reads its options only when the solver is built, by which time the output folder is in use.
fn try_petsc_options(world: World) -> Result<()> {
    let apply = |prefix| petsc::Snes::new(world, 1, 1)?.set_from_options(prefix, 1, &[[1, 0]]);
    [None, Some(c"coarse_")].into_iter().try_for_each(|prefix| world.agree(apply(prefix)))
}
