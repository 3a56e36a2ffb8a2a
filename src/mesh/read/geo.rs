//! Meshes a geometry by running Gmsh.

use crate::error::{Error, Result};
use std::io::ErrorKind;
use std::path::{self, Path};
use std::process::{Command, Output, Stdio};
use std::{env, fs};
use tempfile::NamedTempFile;

/// Gmsh is often built with MPI. If it saw these variables it would try to join our job.
const LAUNCHER_PREFIXES: [&str; 8] =
    ["OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_", "HYDRA_", "SLURM_", "PETSC_OPTIONS"];

const MESSAGES_SHOWN: usize = 5;

#[derive(Debug)]
pub struct GmshOutput {
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
}

/// `script` is the contents of `geometry`.
pub fn mesh(gmsh: Command, geometry: &Path, script: &[u8]) -> Result<GmshOutput> {
    let name = geometry.display();
    let failure = |error| Error::Failure(format!("{name}: cannot run gmsh in a temporary folder: {error}"));
    let folder = tempfile::tempdir().map_err(failure)?;
    let target = folder.path().join("mesh.msh");
    let copy = (!script.ends_with(b"\n"))
        .then(|| copy_with_newline(geometry, script))
        .transpose()
        .map_err(failure)?;
    let source = copy.as_ref().map_or(geometry, |copy| copy.path());
    let output = run(gmsh, source, &target).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::Input(format!(
            "{name}: meshing a geometry needs `gmsh`, which is not on PATH; install it (`apt install gmsh`), \
             or mesh the geometry elsewhere and name the .msh file"
        )),
        _ => failure(error),
    })?;

    let log = String::from_utf8_lossy(&[output.stderr, output.stdout].concat())
        .replace(&*source.to_string_lossy(), &name.to_string());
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
    Ok(GmshOutput { bytes, warnings })
}

/// Gmsh drops statements from a last line that has no newline. The copy lies beside the geometry if it can, to
/// find the files that it includes.
fn copy_with_newline(geometry: &Path, script: &[u8]) -> std::io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.suffix(".geo");
    let beside = builder.tempfile_in(path::absolute(geometry)?.with_file_name(""));
    let copy = beside.or_else(|_| builder.tempfile())?;
    fs::write(copy.path(), [script, b"\n"].concat())?;
    Ok(copy)
}

fn run(mut gmsh: Command, geometry: &Path, target: &Path) -> std::io::Result<Output> {
    // An absolute path cannot be taken for an option. `-3` stops at the geometry's own dimension.
    gmsh.arg(path::absolute(geometry)?).args(["-3", "-format", "msh41", "-bin", "-v", "2", "-o"]).arg(target);
    leave_job(&mut gmsh);
    gmsh.stdin(Stdio::null()).output()
}

/// Keeps a child process out of our MPI job.
pub fn leave_job(child: &mut Command) {
    for (key, _) in env::vars_os() {
        if LAUNCHER_PREFIXES.iter().any(|prefix| key.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            child.env_remove(key);
        }
    }
}

/// The first messages of one severity in Gmsh's log, without its closing summary.
fn messages<'a>(log: &'a str, level: &str) -> Vec<&'a str> {
    let texts =
        log.lines().filter_map(|line| Some(line.strip_prefix(level)?.trim_start().strip_prefix(':')?.trim()));
    texts.take_while(|text| !text.starts_with("---")).take(MESSAGES_SHOWN).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Meshes with a script in the place of Gmsh. `$1` is the geometry and `$target` the output.
    fn mesh_with(script: &str, geometry: &str) -> Result<GmshOutput> {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("for target; do :; done; {script}"), "gmsh"]);
        mesh(shell, Path::new(geometry), b"\n")
    }

    #[test]
    fn a_path_reaches_gmsh_as_one_word_that_is_no_option() {
        let name = "-o wing; $(v2).geo";
        let meshed = mesh_with(r#"printf %s "$1" > "$target"; echo 'Warning : thin' >&2"#, name).unwrap();
        assert_eq!(meshed.bytes, env::current_dir().unwrap().join(name).as_os_str().as_encoded_bytes());
        assert_eq!(meshed.warnings, [format!("{name}: gmsh warns: thin")]);
    }

    #[test]
    fn failures_of_gmsh_are_bad_input() {
        let missing = mesh(Command::new("/nonexistent/gmsh"), Path::new("a.geo"), b"\n");
        for (result, expected) in [
            (mesh_with(r#"touch "$target"; echo 'Error   : line 2: syntax' >&2"#, "a.geo"), "line 2: syntax"),
            (mesh_with("echo crashed; exit 3", "a.geo"), "crashed"),
            (mesh_with("true", "a.geo"), "saved no mesh"),
            (missing, "not on PATH"),
        ] {
            assert!(matches!(&result, Err(Error::Input(text)) if text.contains(expected)), "{result:?}");
        }
    }
}
