//! The inputs of a case that lie in its own output folder.

use super::earlier_runs::EarlierRuns;
use super::names::{CHECKPOINT, MESH, SOLUTION};
use crate::case::{CaseSettings, MeshSource};
use crate::error::Result;
use std::path::{Path, PathBuf};

/// The mesh, its geometry, its points and the seed.
pub fn inputs_of(case: &CaseSettings) -> impl Iterator<Item = &PathBuf> {
    let mesh = if let MeshSource::File(path) = &case.mesh.source { Some(path) } else { None };
    let geometry = case.mesh.geometry.iter().flat_map(|request| &request.files);
    mesh.into_iter().chain(geometry).chain(&case.mesh.points).chain(&case.seed)
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Refuses an adaptation that would replace the mesh that it starts from.
pub fn check_mesh_is_spared(case: &CaseSettings, folder: &Path) -> Result<()> {
    if !inputs_of(case).any(|input| is_same_file(input, &folder.join(MESH))) {
        return Ok(());
    }
    let message = "the adapted mesh would replace this one; copy it elsewhere, or choose another --output";
    Err(case.mesh.place.error(message))
}

/// The path from `folder` to a `seed` that is the run in that folder, or one of its files. The file need not be there.
pub fn own_seed<'a>(seed: &'a Path, folder: &Path) -> Option<&'a Path> {
    // A snapshot lies two levels down.
    let start = seed.ancestors().take(3).find(|start| is_same_file(&Path::new(".").join(start), folder))?;
    seed.strip_prefix(start)
        .ok()
        .filter(|rest| rest.as_os_str().is_empty() || rest.extension().is_some() && !seed.is_dir())
}

/// Where an [`own_seed`] is now, if a run that was killed before its first checkpoint has displaced it.
pub fn displaced_seed(seed: &Path, folder: &Path) -> Option<PathBuf> {
    let name = own_seed(seed, folder)?;
    if !name.as_os_str().is_empty() {
        return EarlierRuns::of(folder)
            .latest_with(name)
            .filter(|_| !seed.exists())
            .map(|run| run.join(name));
    }
    let has_result = [CHECKPOINT, SOLUTION].iter().any(|name| folder.join(name).exists());
    EarlierRuns::of(folder).latest_with(Path::new(CHECKPOINT)).filter(|_| !has_result)
}
