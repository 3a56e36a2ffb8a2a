//! One run of a child process.

use super::interrupt::Interrupt;
use super::scratch::Scratch;
use std::ffi::OsString;
use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{self, Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

/// Gmsh is often built with MPI. If it saw these variables it would try to join our job.
const LAUNCHER_PREFIXES: [&str; 8] =
    ["OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_", "HYDRA_", "SLURM_", "PETSC_OPTIONS"];
/// Slurm sends its warning to every process of a job. A signal that is ignored stays so in the program.
const IGNORING_WARNINGS: &str = r#"trap '' USR1 USR2; exec "$0" "$@""#;
const LONGEST_SLEEP: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub enum ChildError {
    /// The signal or option that stopped the child.
    Stopped(&'static str),
    /// A clause on a fault of the system, with its cure.
    Failed(String),
}

impl From<io::Error> for ChildError {
    fn from(error: io::Error) -> Self {
        ChildError::Failed(Scratch::describe(&error))
    }
}

/// The first program with one of these `names` in the `folders`, by its absolute path.
pub fn find_program(folders: impl IntoIterator<Item = PathBuf>, names: &[&str]) -> Option<PathBuf> {
    let is_program = |path: &PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let mut paths = folders.into_iter().flat_map(|folder| names.iter().map(move |name| folder.join(name)));
    path::absolute(paths.find(is_program)?).ok()
}

/// Runs `program` in the folder `directory`, and kills it once `patience` is over. Gives its status, and all that it printed.
pub fn run(
    (program, arguments): (&Path, &[OsString]),
    directory: &Path,
    scratch: &Scratch,
    (interrupt, patience): (&Interrupt, Duration),
) -> Result<(ExitStatus, String), ChildError> {
    let stopped = || interrupt.cause_to_abandon().map_or(Ok(()), |cause| Err(ChildError::Stopped(cause)));
    let failure = |error| ChildError::Failed(format!("cannot run {}: {error}", program.display()));
    stopped()?;
    let log = scratch.path().join("log");
    let (mut command, output) = (Command::new("/bin/sh"), File::create(&log)?);
    command.args(["-c", IGNORING_WARNINGS]).arg(program).args(arguments).current_dir(directory);
    command.stdin(Stdio::null()).stderr(output.try_clone()?).stdout(output).env("TMPDIR", scratch.path());
    for (key, _) in env::vars_os() {
        if LAUNCHER_PREFIXES.iter().any(|prefix| key.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(key);
        }
    }
    // In a group of its own, the child misses the signals that a terminal or `mpirun` sends to ours.
    let mut child = command.process_group(0).spawn().map_err(failure)?;
    scratch.guard(Some(child.id()));
    let status = wait(&mut child, interrupt, patience).map_err(failure)?;
    scratch.guard(None);
    if !status.success() {
        stopped()?;
    }
    scratch.check_room()?;
    Ok((status, String::from_utf8_lossy(&fs::read(log)?).into_owned()))
}

/// Leaves nothing of the child's process group.
fn wait(child: &mut Child, interrupt: &Interrupt, patience: Duration) -> io::Result<ExitStatus> {
    let began = Instant::now();
    while matches!(child.try_wait(), Ok(None))
        && interrupt.cause_to_abandon().is_none()
        && began.elapsed() < patience
    {
        thread::sleep((began.elapsed() / 50).min(LONGEST_SLEEP));
    }
    // SAFETY: the call touches no memory, and a group's number is not given to another while it has a member.
    unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
    child.wait()
}
