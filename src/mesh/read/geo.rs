//! Meshes a geometry by running Gmsh.

use crate::child::gmsh::{INSTALLING, MESSAGES_SHOWN, messages};
use crate::child::{self, ChildError, Scratch};
use crate::error::{Error, Result};
use crate::mesh::MeshRequest;
use crate::text;
use std::ffi::OsString;
use std::path::{self, Path};
use std::process::ExitStatus;
use std::time::Duration;
use std::{fs, io};
use tempfile::NamedTempFile;

#[derive(Debug)]
pub struct GmshOutput {
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
}

/// `script` is the contents of `geometry`.
pub fn mesh(
    gmsh: Option<&Path>,
    geometry: &Path,
    script: &[u8],
    request: &MeshRequest,
) -> Result<GmshOutput> {
    let name = geometry.display();
    let gmsh = gmsh.ok_or_else(|| {
        Error::Input(format!("{name}: {INSTALLING}, or mesh the geometry elsewhere and name the .msh file"))
    })?;
    let (status, log, bytes) = run(gmsh, geometry, script, request).map_err(|error| match error {
        ChildError::Failed(clause) => Error::Failure(format!("{name}: {clause}")),
        ChildError::Stopped(cause) => Error::Stopped(format!(
            "stopped by {cause} while Gmsh meshed {name}. Each run meshes it again: to spare that, run `gmsh -3` once \
             and name the .msh file"
        )),
    })?;
    let errors = messages(&log, "Error");
    if !errors.is_empty() || !status.success() {
        let shown = if errors.is_empty() { log.lines().take(MESSAGES_SHOWN).collect() } else { errors };
        let shown: String = shown.iter().map(|line| format!("\n  {line}")).collect();
        return Err(Error::Input(format!("{name}: gmsh could not mesh the geometry ({status}){shown}")));
    }
    let bytes = bytes.ok_or_else(|| {
        Error::Input(format!("{name}: gmsh saved no mesh; remove any Exit or Abort from the geometry"))
    })?;
    let warnings =
        messages(&log, "Warning").iter().map(|text| format!("{name}: gmsh warns: {text}")).collect();
    Ok(GmshOutput { bytes, warnings })
}

/// Gives Gmsh's status, its log, and the mesh if it saved one.
fn run(
    gmsh: &Path,
    geometry: &Path,
    script: &[u8],
    request: &MeshRequest,
) -> std::result::Result<(ExitStatus, String, Option<Vec<u8>>), ChildError> {
    // An absolute path cannot be taken for an option.
    let (folder, original) = (Scratch::new()?, path::absolute(geometry)?);
    let (copy, target) = (plain_copy(&original, script, &folder)?, folder.path().join("mesh.msh"));
    let source = copy.as_ref().map_or(&*original, |copy| copy.path());
    let mut arguments: Vec<OsString> = vec![source.into()];
    for (name, value) in &request.parameters {
        arguments.extend(["-setnumber", name, &value.to_string()].map(OsString::from));
    }
    // `-3` stops at the geometry's own dimension.
    arguments.extend(["-3", "-format", "msh41", "-bin", "-v", "2", "-o"].map(OsString::from));
    arguments.push(target.clone().into());
    let (status, log) =
        child::run((gmsh, &arguments), Path::new("."), &folder, (&request.interrupt, Duration::MAX))?;
    Ok((status, log.replace(&*source.to_string_lossy(), &geometry.to_string_lossy()), fs::read(target).ok()))
}

/// Gmsh knows no UTF-16 or byte-order mark, and drops statements from a last line that has no newline. The copy
/// lies beside the geometry if it can, to find the files that it includes.
fn plain_copy(geometry: &Path, script: &[u8], folder: &Scratch) -> io::Result<Option<NamedTempFile>> {
    if script.ends_with(b"\n") && script[0].is_ascii() && !script.contains(&0) {
        return Ok(None);
    }
    let mut builder = tempfile::Builder::new();
    builder.suffix(".geo");
    let copy =
        builder.tempfile_in(geometry.with_file_name("")).or_else(|_| builder.tempfile_in(folder.path()))?;
    folder.also_remove(copy.path());
    fs::write(copy.path(), text::decode(script) + "\n")?;
    Ok(Some(copy))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::env;
    use std::process::Command;

    /// Meshes with a script in the place of Gmsh. `$1` is the geometry and `$target` the output.
    fn mesh_with(script: &str, geometry: &str) -> Result<GmshOutput> {
        let folder = tempfile::tempdir().unwrap();
        let gmsh = folder.path().join("gmsh");
        // A file that this process wrote could still be open in a child of another test, and would not run.
        let write = r#"printf '%s\n' '#!/bin/sh' 'for target; do :; done' "$1" > "$0"; chmod +x "$0""#;
        assert!(Command::new("sh").args(["-c", write]).arg(&gmsh).arg(script).status().unwrap().success());
        mesh(Some(&gmsh), Path::new(geometry), b"\n", &MeshRequest::default())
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
        let missing = mesh(None, Path::new("a.geo"), b"\n", &MeshRequest::default());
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
