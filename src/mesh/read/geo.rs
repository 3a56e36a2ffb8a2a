//! Meshes a geometry with the `gmsh` on `PATH`.

use crate::error::{Error, Result};
use std::io::ErrorKind;
use std::path::{self, Path};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

/// Gmsh is often built with MPI. If it saw these variables it would try to join our job.
const LAUNCHER_PREFIXES: [&str; 8] =
    ["OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_", "HYDRA_", "SLURM_", "PETSC_OPTIONS"];

const MESSAGES_SHOWN: usize = 5;

pub struct Meshed {
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
}

pub fn mesh(geometry: &Path) -> Result<Meshed> {
    let name = geometry.display();
    let failure = |error| Error::Failure(format!("{name}: cannot run gmsh in a temporary folder: {error}"));
    let folder = tempfile::tempdir().map_err(failure)?;
    let target = folder.path().join("mesh.msh");
    let output = run_gmsh(geometry, &target).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::Input(format!(
            "{name}: meshing a geometry needs `gmsh`, which is not on PATH; install it (`apt install gmsh`), \
             or mesh the geometry elsewhere and name the .msh file"
        )),
        _ => failure(error),
    })?;

    let log = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    let errors = messages(&log, "Error");
    if !errors.is_empty() || !output.status.success() {
        let shown = if errors.is_empty() { log.lines().take(MESSAGES_SHOWN).collect() } else { errors };
        let shown: String = shown.iter().map(|line| format!("\n  {line}")).collect();
        return Err(Error::Input(format!(
            "{name}: gmsh could not mesh the geometry ({}){shown}",
            output.status
        )));
    }
    let bytes = fs::read(&target).map_err(|_| {
        Error::Input(format!("{name}: gmsh saved no mesh; remove any Exit or Abort from the geometry"))
    })?;
    let warnings =
        messages(&log, "Warning").iter().map(|text| format!("{name}: gmsh warns: {text}")).collect();
    Ok(Meshed { bytes, warnings })
}

fn run_gmsh(geometry: &Path, target: &Path) -> std::io::Result<Output> {
    let mut gmsh = Command::new("gmsh");
    // An absolute path cannot be taken for an option. `-3` stops at the geometry's own dimension.
    gmsh.arg(path::absolute(geometry)?).args(["-3", "-format", "msh41", "-bin", "-v", "2", "-o"]).arg(target);
    for (key, _) in env::vars_os() {
        if LAUNCHER_PREFIXES.iter().any(|prefix| key.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            gmsh.env_remove(key);
        }
    }
    gmsh.stdin(Stdio::null()).output()
}

/// The first lines of Gmsh's log at one level, short of the summary that it appends.
fn messages<'a>(log: &'a str, level: &str) -> Vec<&'a str> {
    let texts =
        log.lines().filter_map(|line| Some(line.strip_prefix(level)?.trim_start().strip_prefix(':')?.trim()));
    texts.take_while(|text| !text.starts_with("---")).take(MESSAGES_SHOWN).collect()
}
