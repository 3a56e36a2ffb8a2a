//! The mesh that all points of a sweep have, read or made once for all groups.

use super::plan::SweepPlan;
use crate::case::{CaseSettings, MeshSource};
use crate::child::Interrupt;
use crate::error::Result;
use crate::mesh::converted::ConvertedFile;
use crate::mesh::{AnyMesh, BoxSize};
use crate::numbers::distinct;
use crate::output::folder::CHECKPOINT;
use crate::parallel::World;
use crate::run::first_mesh;
use crate::simulation::{CaseMesh, MemoryBudget};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct SolvedSize {
    pub dimension: usize,
    /// An estimate, after any refinement or adaptation.
    pub nodes: f64,
}

pub struct SharedMesh {
    pub size: SolvedSize,
    /// On the root, unless each group can cheaply make the mesh or read it in slices.
    whole: Option<CaseMesh>,
}

impl SharedMesh {
    /// Collective.
    pub fn read(world: World, plan: &SweepPlan, interrupt: &Interrupt) -> Result<SharedMesh> {
        let case = &plan.first;
        let (memory, mut whole) = (MemoryBudget::of(world), None);
        let mut size = world.first(world.on_root(|| size_without_reading(case))?.flatten());
        if size.is_none() {
            memory.check_reading(&case.mesh)?;
            whole = first_mesh::obtain(world, case, checkpoints_in(&plan.directory), interrupt)?;
            size = world.first(whole.as_ref().map(|whole| match &whole.loaded.mesh {
                AnyMesh::Plane(mesh) => (2, mesh.points.len() as f64),
                AnyMesh::Solid(mesh) => (3, mesh.points.len() as f64),
            }));
        }
        let (dimension, points) = size.expect("the root has the mesh");
        let refined = points * f64::from(1 << dimension).powf(case.mesh.refine.into());
        let nodes = refined.max(case.adapted_nodes() as f64);
        Ok(SharedMesh { size: SolvedSize { dimension, nodes }, whole })
    }

    /// Gives the root's mesh to the first rank of each `group`. Collective on the `world`.
    pub fn hand_out(self, world: World, group: World) -> Result<Option<CaseMesh>> {
        if group.size() == world.size() || !world.any(self.whole.is_some()) {
            return Ok(self.whole);
        }
        let leaders = world.split(usize::from(group.is_root()));
        let bytes = self.whole.as_ref().map(CaseMesh::to_bytes).unwrap_or_default();
        let bytes = group.is_root().then(|| leaders.world().broadcast(bytes));
        let decoded = || bytes.map(|bytes| CaseMesh::from_bytes(Path::new("the shared mesh"), &bytes));
        world.agree(self.whole.map(Ok).or_else(decoded).transpose())
    }
}

/// The dimension and the points.
fn size_without_reading(case: &CaseSettings) -> Result<Option<(usize, f64)>> {
    if let MeshSource::Box { cells, shape, .. } = &case.mesh.source {
        return Ok(Some((cells.len(), BoxSize::of(cells, *shape).points)));
    }
    let file = mesh_file(case).map(ConvertedFile::open).transpose()?.flatten();
    Ok(file.map(|file| (file.outline().dimension(), file.outline().points as f64)))
}

pub fn mesh_file(case: &CaseSettings) -> Option<&Path> {
    if let MeshSource::File(path) = &case.mesh.source { Some(path) } else { None }
}

/// Those of the points in a sweep's folder, in the order of their names.
pub fn checkpoints_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let points = folder.read_dir().into_iter().flatten().flatten();
    distinct(points.map(|point| point.path().join(CHECKPOINT))).into_iter()
}
