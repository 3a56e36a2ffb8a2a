//! `euler-mpi convert`: writes a mesh in the format of which each rank reads a slice.

use super::cli::ConvertArgs;
use super::first_mesh;
use crate::case::{CaseSettings, MeshSource};
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::mesh::converted::{self, ConvertedFile, EXTENSION};
use crate::mesh::{self, AnyMesh, LoadedMesh, MeshRequest, Provenance, provenance_of};
use crate::output::{print_line, print_warning, replace_file};
use crate::parallel::World;
use crate::simulation::{MemoryBudget, read_case_file};
use std::path::Path;

pub fn convert(args: &ConvertArgs) -> Result<()> {
    let target = args.target.clone().unwrap_or_else(|| args.source.with_extension(EXTENSION));
    if target.symlink_metadata().is_ok() && matches!(ConvertedFile::open(&target), Ok(None)) {
        return Err(Error::Input(format!(
            "{} exists and is not a converted mesh; name a new file, such as wing.{EXTENSION}",
            target.display()
        )));
    }
    let (LoadedMesh { mesh, warnings }, provenance) = read(&args.source, &args.overrides)?;
    warnings.iter().for_each(|warning| print_warning(warning));
    replace_file(&target, |file| match &mesh {
        AnyMesh::Plane(mesh) => converted::write(mesh, &warnings, provenance, file),
        AnyMesh::Solid(mesh) => converted::write(mesh, &warnings, provenance, file),
    })?;
    print_line(&format!("wrote {}; name it as `mesh.file`", target.display()));
    Ok(())
}

fn read(source: &Path, overrides: &[String]) -> Result<(LoadedMesh, Provenance)> {
    let max_bytes = MemoryBudget::of(World::SERIAL).max_file_bytes();
    if source.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        let case = CaseSettings::parse(source, &read_case_file(source)?, overrides)?;
        let provenance = match &case.mesh.source {
            MeshSource::File(path) => provenance_of(path),
            _ => Provenance::default(),
        };
        let source = first_mesh::obtain(World::SERIAL, &case, std::iter::empty(), &Interrupt::default())?;
        Ok((source.expect("a lone rank is the root").loaded, provenance))
    } else if overrides.is_empty() {
        Ok((mesh::read(source, &MeshRequest { max_bytes, ..MeshRequest::default() })?, provenance_of(source)))
    } else {
        Err(Error::Input(format!(
            "--set changes a case, and {} is a mesh; name the case's .toml file",
            source.display()
        )))
    }
}
