//! From the command line to a valid case and its mesh, of either dimension.

use super::cli::CaseArgs;
use crate::case::{Case, MeshSettings, MeshSource};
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
    pub case: Case,
    /// As read, and on the root alone, until it is distributed.
    pub mesh: Option<Mesh<D>>,
    /// Complete on the root.
    pub warnings: Vec<String>,
}

/// What a command does with a problem: a closure, were closures generic. `M` is `D + 2`.
pub trait Task {
    /// Gives the exit status, or an error that the ranks have agreed on.
    fn run<const D: usize, const M: usize>(self, problem: Problem<D>) -> Result<u8>;
}

pub fn load_and_run(world: World, args: &CaseArgs, task: impl Task) -> Result<u8> {
    let bytes = world.on_root(|| read_case_file(&args.path))?;
    let bytes = world.first(bytes).unwrap_or_default();
    let case = world.agree(Case::parse(&args.path, &bytes, &args.overrides))?;
    let mut warnings = case.warnings.clone();
    let mesh = world.on_root(|| read_mesh(&case.mesh, &mut warnings))?;
    let (plane, solid) = match mesh {
        Some(AnyMesh::Plane(mesh)) => (Some(mesh), None),
        Some(AnyMesh::Solid(mesh)) => (None, Some(mesh)),
        None => (None, None),
    };
    let _petsc = petsc::Session::start(&args.petsc_options)?;
    if !args.petsc_options.is_empty() {
        try_petsc_options(world)?;
    }
    if world.any(plane.is_some()) {
        task.run::<2, 4>(Problem { world, case, mesh: plane, warnings }.checked()?)
    } else {
        task.run::<3, 5>(Problem { world, case, mesh: solid, warnings }.checked()?)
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

/// PETSc reads its options only when the solver is built, by which time the output folder is in use.
fn try_petsc_options(world: World) -> Result<()> {
    let take = |prefix| petsc::Snes::new(1, 1).take_options(prefix, 1, &[[1, 0]]);
    [None, Some(c"coarse_")].into_iter().try_for_each(|prefix| world.agree(take(prefix)))
}

fn read_case_file(path: &Path) -> Result<Vec<u8>> {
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
