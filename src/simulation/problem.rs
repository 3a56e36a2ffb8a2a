//! A valid case together with its mesh, of either dimension.

use crate::case::{CaseSettings, MeshSettings, MeshSource};
use crate::error::{Error, Result};
use crate::mesh::{self, AnyMesh, Mesh};
use crate::parallel::{self, Layout, Part, World};
use crate::petsc;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

const MAX_CASE_BYTES: u64 = 1 << 20;

/// A case that fits its mesh.
pub struct Problem<const D: usize> {
    pub world: World,
    pub case: CaseSettings,
    /// As read, and on the root alone, until it is distributed.
    pub mesh: Option<Mesh<D>>,
    /// Complete on the root.
    pub warnings: Vec<String>,
}

pub enum AnyProblem {
    Plane(Problem<2>),
    Solid(Problem<3>),
}

impl AnyProblem {
    /// Reads the case's mesh on the root, and checks that the two fit. Collective.
    pub fn load(world: World, case: CaseSettings) -> Result<AnyProblem> {
        let mut warnings = case.warnings.clone();
        let (plane, solid) = match world.on_root(|| read_mesh(&case.mesh, &mut warnings))? {
            Some(AnyMesh::Plane(mesh)) => (Some(mesh), None),
            Some(AnyMesh::Solid(mesh)) => (None, Some(mesh)),
            None => (None, None),
        };
        Ok(if world.any(plane.is_some()) {
            AnyProblem::Plane(Problem { world, case, mesh: plane, warnings }.checked()?)
        } else {
            AnyProblem::Solid(Problem { world, case, mesh: solid, warnings }.checked()?)
        })
    }
}

impl<const D: usize> Problem<D> {
    fn checked(self) -> Result<Self> {
        let check = |mesh: &Mesh<D>| {
            self.case.check_against(D, &mesh.boundary_names)?;
            check_size(mesh, &self.case.mesh)
        };
        self.world.agree(self.mesh.as_ref().map_or(Ok(()), check))?;
        Ok(self)
    }

    /// Shares out the mesh and refines it. Collective.
    pub fn distribute(&mut self) -> Result<Part<D>> {
        let case = &self.case;
        let layout =
            Layout { refine: case.mesh.refine, periodic: case.periodic_pairs(), stream: case.stream() };
        parallel::distribute(self.world, self.mesh.take(), &layout)
    }
}

pub fn read_case_file(path: &Path) -> Result<Vec<u8>> {
    let refuse = |reason: &str| Error::Input(format!("{}: {reason}", path.display()));
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_CASE_BYTES + 1).read_to_end(&mut bytes)) {
        Ok(length) if length as u64 <= MAX_CASE_BYTES => Ok(bytes),
        Ok(_) => Err(refuse("a case file may hold at most 1 MiB; if this is a mesh, name it in a case file")),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(refuse("there is no such case file; `euler-mpi example` lists cases to start from"))
        }
        Err(error) => Err(refuse(&format!("cannot read the case file: {error}"))),
    }
}

fn read_mesh(settings: &MeshSettings, warnings: &mut Vec<String>) -> Result<AnyMesh> {
    match &settings.source {
        MeshSource::File(path) => {
            let loaded = mesh::read(path, &settings.parameters)?;
            warnings.extend(loaded.warnings);
            Ok(loaded.mesh)
        }
        MeshSource::Box { lower, upper, cells, shape } => {
            mesh::make_box(lower, upper, cells, *shape).map_err(|error| settings.place.error(error))
        }
    }
}

/// Refuses a problem that PETSc cannot index, before any memory is taken for it.
fn check_size<const D: usize>(mesh: &Mesh<D>, settings: &MeshSettings) -> Result<()> {
    let (nodes, _) = mesh::refined_size(mesh, settings.refine);
    let (unknowns, limit) = (nodes.saturating_mul(D as u64 + 2), petsc::max_unknowns());
    if unknowns > limit {
        return Err(settings.refine_place.error(format!(
            "the mesh would have {unknowns} unknowns, but this PETSc can index only {limit}; \
             use a coarser mesh, or build against a PETSc configured with --with-64-bit-indices"
        )));
    }
    Ok(())
}
