//! `euler-mpi convert`: writes a mesh in the format of which each rank reads a slice.

use super::cli::ConvertArgs;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::mesh::converted::{self, ConvertedFile, EXTENSION};
use crate::mesh::{self, AnyMesh, LoadedMesh, MeshRequest, limits};
use crate::output::{cannot_write, commit_temporary, print_line, temporary_path, write_line};
use crate::simulation::{read_case_file, read_source};
use std::fs::{self, File};
use std::path::Path;

pub fn convert(args: &ConvertArgs) -> Result<()> {
    let target = args.target.clone().unwrap_or_else(|| args.source.with_extension(EXTENSION));
    if target.symlink_metadata().is_ok() && matches!(ConvertedFile::open(&target), Ok(None)) {
        return Err(Error::Input(format!(
            "{} exists and is not a converted mesh; name a new file, such as wing.{EXTENSION}",
            target.display()
        )));
    }
    let LoadedMesh { mesh, warnings } = read(&args.source, &args.overrides)?;
    warnings.iter().for_each(|warning| write_line(std::io::stderr(), &format!("warning: {warning}")));
    let temporary = temporary_path(&target);
    let written = File::create(&temporary).and_then(|mut file| match &mesh {
        AnyMesh::Plane(mesh) => converted::write(mesh, &warnings, &mut file),
        AnyMesh::Solid(mesh) => converted::write(mesh, &warnings, &mut file),
    });
    let committed =
        written.map_err(|error| cannot_write(&target, error)).and_then(|()| commit_temporary(&target));
    committed.inspect_err(|_| _ = fs::remove_file(&temporary))?;
    print_line(&format!("wrote {}; name it as `mesh.file`", target.display()));
    Ok(())
}

fn read(source: &Path, overrides: &[String]) -> Result<LoadedMesh> {
    if source.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        read_source(&CaseSettings::parse(source, &read_case_file(source)?, overrides)?, limits::FILE_BYTES)
    } else if overrides.is_empty() {
        mesh::read(source, &MeshRequest::default())
    } else {
        Err(Error::Input(format!(
            "--set changes a case, and {} is a mesh; name the case's .toml file",
            source.display()
        )))
    }
}
