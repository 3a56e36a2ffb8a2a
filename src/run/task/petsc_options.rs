//! Tries the user's PETSc options before the solve, and names those that nothing reads.

use crate::case::CaseSettings;
use crate::error::Result;
use crate::parallel::World;
use crate::petsc::{Session, Snes};
use crate::solver::Strategy;

/// Parts of the names of options that PETSc reads only as it finalises.
const READ_AT_EXIT: [&str; 8] =
    ["options_", "log_", "malloc", "memory_", "objects_dump", "citations", "get_total_flops", "mpidump"];
/// Parts of the names of options that PETSc reads during a solve.
const READ_IN_SOLVE: [&str; 10] = [
    "adjoint_",
    "_view",
    "_converged_reason",
    "_converged_rate",
    "_test_",
    "_compare_",
    "_plot_",
    "_final_residual",
    "mat_",
    "vec_",
];
/// Parts of the names of options for the inner solvers of PETSc's preconditioners, which it makes at their set-up.
const READ_BY_PRECONDITIONER: [&str; 8] =
    ["sub_", "mg_", "pc_", "redundant_", "fieldsplit_", "telescope_", "ksp_ksp_", "mat"];

/// Refuses wrong `arguments`, and warns of options that a solve will not read. Collective.
///
/// PETSc itself reads them only when the solver is built, by which time the output folder is in use.
pub fn rehearse(
    petsc: &Session,
    world: World,
    case: &CaseSettings,
    arguments: &[String],
) -> Result<Vec<String>> {
    if arguments.is_empty() && !world.any(!petsc.unused_options().is_empty()) {
        return Ok(Vec::new());
    }
    let apply = |prefix| {
        world.agree(Snes::new(world, 1, 1).and_then(|mut snes| snes.set_from_options(prefix, 1, &[[1, 0]])))
    };
    let given = petsc.unused_options();
    let has_coarse_grids = case.time.is_none() && case.solver.strategy == Strategy::Adaptive;
    match [None, Some(c"coarse_")].into_iter().try_for_each(apply) {
        // The environment's options may be meant for another program, so only a solve refuses them.
        Err(_) if arguments.is_empty() => return Ok(Vec::new()),
        result => result?,
    }
    let left = petsc.unused_options();
    let is_unused = |option: &&String| {
        let (prefix, name) =
            option.split_at(if option.starts_with("-coarse_") { "-coarse_".len() } else { 1 });
        let has_any = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        let has_preconditioner = given.contains(&format!("{prefix}pc_type"));
        let is_inner = READ_BY_PRECONDITIONER.iter().any(|part| name.starts_with(part));
        let is_read_later =
            has_any(&READ_AT_EXIT) || has_any(&READ_IN_SOLVE) || has_preconditioner && is_inner;
        prefix != "-" && !has_coarse_grids || left.contains(option) && !is_read_later
    };
    Ok(given.iter().filter(is_unused).map(|option| describe(option)).chain(stray_words(arguments)).collect())
}

/// Warnings for the options that a finished solve has not read.
pub fn left_over(petsc: &Session) -> Vec<String> {
    let mut options = petsc.unused_options();
    options.retain(|option| !READ_AT_EXIT.iter().any(|part| option.contains(part)));
    options.iter().map(|option| describe(option)).collect()
}

fn describe(option: &str) -> String {
    format!(
        "the PETSc option `{option}` is unused: it is misspelt, or belongs to a solver that this run does not have. \
         Correct or remove it, after `--` or in PETSC_OPTIONS or .petscrc. `-- -help` lists PETSc's options; those \
         of euler-mpi go before `--`."
    )
}

/// PETSc skips a word that is neither an option nor the value of one.
fn stray_words(arguments: &[String]) -> impl Iterator<Item = String> {
    let is_option = |word: &String| word.starts_with('-');
    let strays =
        (0..arguments.len()).filter(move |&k| !arguments[k.saturating_sub(1)..=k].iter().any(is_option));
    strays.map(|k| {
        format!("the word `{}` after `--` is unused: a PETSc option starts with a dash.", arguments[k])
    })
}
