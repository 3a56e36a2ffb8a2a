//! The mesh that all points of a sweep have, read or made once for all groups.

use crate::case::{CaseSettings, MeshSource};
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::mesh::converted::{self, ConvertedFile};
use crate::mesh::{AnyMesh, BoxSize, LoadedMesh, Provenance};
use crate::parallel::World;
use crate::simulation::{MemoryBudget, read_source};
use serde::{Deserialize, Serialize};
use std::path::Path;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct SolvedSize {
    pub dimension: usize,
    /// An estimate, after any refinement or adaptation.
    pub nodes: f64,
}

pub struct SharedMesh {
    pub size: SolvedSize,
    /// On the root, unless each group can cheaply make the mesh or read it in slices.
    whole: Option<LoadedMesh>,
}

impl SharedMesh {
    /// Collective.
    pub fn read(world: World, case: &CaseSettings, interrupt: &Interrupt) -> Result<SharedMesh> {
        let (memory, mut whole) = (MemoryBudget::of(world), None);
        let mut size = world.first(world.on_root(|| size_without_reading(case))?.flatten());
        if size.is_none() {
            memory.check_reading(&case.mesh)?;
            let read = world.is_root().then(|| read_source(case, memory.max_file_bytes(), interrupt));
            world.sleep_until_all_arrive();
            whole = world.agree(read.transpose())?;
            size = world.first(whole.as_ref().map(|loaded| match &loaded.mesh {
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
    pub fn hand_out(self, world: World, group: World) -> Result<Option<LoadedMesh>> {
        if group.size() == world.size() || !world.any(self.whole.is_some()) {
            return Ok(self.whole);
        }
        let (leaders, mut bytes) = (world.split(usize::from(group.is_root())), Vec::new());
        let encoded = self.whole.as_ref().map_or(Ok(()), |LoadedMesh { mesh, warnings }| match mesh {
            AnyMesh::Plane(mesh) => converted::write(mesh, warnings, Provenance::default(), &mut bytes),
            AnyMesh::Solid(mesh) => converted::write(mesh, warnings, Provenance::default(), &mut bytes),
        });
        world.agree(encoded.map_err(|error| Error::Failure(format!("cannot share the mesh: {error}"))))?;
        let bytes = group.is_root().then(|| leaders.world().broadcast(bytes));
        let decoded = || bytes.map(|bytes| converted::parse(Path::new("the shared mesh"), &bytes));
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
