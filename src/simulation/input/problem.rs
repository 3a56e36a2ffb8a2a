//! A valid case together with its mesh, of either dimension.

use super::case_mesh::CaseMesh;
use super::mesh_input::{MeshInput, open_for_slicing, read_slice, remaining_scale};
use super::placement::placed;
use super::revolution::revolve;
use super::true_walls::{doubt_refinement, true_surface};
use crate::case::{CaseSettings, MeshSource};
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::geometry::MeshingLimits;
use crate::mesh::converted::MeshSlice;
use crate::mesh::{AnyMesh, BoxSize, Mesh, MeshOutline};
use crate::parallel::{self, Layout, Part, World};
use crate::petsc;
use crate::remesh::{AdaptiveMesh, TrueSurface};
use crate::simulation::checks::setup::SetupReview;
use crate::simulation::memory::MemoryBudget;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::rc::Rc;

const MAX_CASE_BYTES: u64 = 1 << 20;

/// A case that fits its mesh.
pub struct Problem<const D: usize> {
    pub world: World,
    pub case: CaseSettings,
    /// The outline of the mesh as read.
    pub outline: MeshOutline,
    /// The mesh, until it is distributed.
    mesh: MeshInput<D>,
    /// Complete on the root, once the mesh is distributed. Those of the case itself come first.
    pub warnings: Vec<String>,
    /// What to tell the user before a solve, once the mesh is distributed.
    pub notes: Vec<String>,
    /// The entries of `warnings` that the mesh itself gave.
    mesh_warnings: Vec<String>,
    geometry: WallGeometry,
    memory: MemoryBudget,
}

/// What the root has of a case's geometry.
#[derive(Default)]
struct WallGeometry {
    /// Until the mesh is distributed.
    surface: Option<TrueSurface>,
    /// The bytes of a first mesh that the solver made.
    first_mesh: Rc<[u8]>,
    notes: Vec<String>,
}

pub enum AnyProblem {
    Plane(Problem<2>),
    Solid(Problem<3>),
}

/// A mesh that is too large to solve on can still be inspected.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Solving,
    Inspecting,
}

impl AnyProblem {
    /// Reads the case's mesh, and checks that the two fit. Collective.
    pub fn load(
        purpose: Purpose,
        world: World,
        case: CaseSettings,
        interrupt: &Interrupt,
    ) -> Result<AnyProblem> {
        Self::load_from(None, purpose, world, case, interrupt)
    }

    /// [`Self::load`], where the root may have read the case's `source` already.
    pub fn load_from(
        source: Option<CaseMesh>,
        purpose: Purpose,
        world: World,
        case: CaseSettings,
        interrupt: &Interrupt,
    ) -> Result<AnyProblem> {
        let (memory, (scale, doubt)) = (MemoryBudget::of(world), remaining_scale(world, &case));
        if let Some(file) = open_for_slicing(world, &case)? {
            let (dimension, warnings) =
                (file.outline().dimension(), [file.warnings(), doubt.as_slice()].concat());
            return Ok(if dimension == 2 {
                let mesh = read_slice(world, (&case, scale), file)?;
                AnyProblem::Plane(Problem::new((world, memory), case, mesh, warnings).checked(purpose)?)
            } else {
                let mesh = read_slice(world, (&case, scale), file)?;
                AnyProblem::Solid(Problem::new((world, memory), case, mesh, warnings).checked(purpose)?)
            });
        }
        memory.check_reading(&case.mesh)?;
        if let MeshSource::Box { cells, shape, .. } = &case.mesh.source {
            let size = BoxSize::of(cells, *shape);
            // This spares the wait for a box that would then be refused.
            if purpose == Purpose::Solving && case.mesh.refine == 0 && size.is_within_limits() {
                memory.check_solving(&case, cells.len(), size.points)?;
            }
        }
        let limits = MeshingLimits { max_bytes: memory.max_file_bytes(), interrupt };
        let read = || {
            let mut source =
                source.map_or_else(|| CaseMesh::read(&case, &limits).map_err(|flaw| flaw.error), Ok)?;
            let first_mesh =
                case.mesh.meshed_geometry().map(|_| source.to_bytes()).unwrap_or_default().into();
            let unplaced = std::mem::replace(&mut source.loaded.mesh, AnyMesh::Plane(Mesh::default()));
            let mesh = placed(&case, unplaced, scale)?;
            let surface = true_surface(&case, &source, &mesh)?;
            Ok((
                mesh,
                source.loaded.warnings,
                WallGeometry { surface, first_mesh, notes: source.geometry.notes },
            ))
        };
        let (plane, solid, mut warnings, geometry) = match world.on_root(read)? {
            Some((AnyMesh::Plane(mesh), warnings, geometry)) => (Some(mesh), None, warnings, geometry),
            Some((AnyMesh::Solid(mesh), warnings, geometry)) => (None, Some(mesh), warnings, geometry),
            None => Default::default(),
        };
        warnings.extend(doubt.into_iter().chain(doubt_first_mesh(&case)));
        Ok(if world.any(plane.is_some()) {
            let mesh = outlined(world, &case, plane);
            AnyProblem::Plane(
                Problem::new((world, memory), case, mesh, warnings).with(geometry).checked(purpose)?,
            )
        } else {
            let mesh = outlined(world, &case, solid);
            AnyProblem::Solid(
                Problem::new((world, memory), case, mesh, warnings).with(geometry).checked(purpose)?,
            )
        })
    }
}

/// A first mesh follows the geometry, and knows nothing of the flow.
fn doubt_first_mesh(case: &CaseSettings) -> Option<String> {
    let cure = if case.time.is_some() {
        "Set `mesh.refine`"
    } else {
        "Add [adapt] with a `goal` and `nodes` or a `tolerance`"
    };
    let message =
        format!("the mesh of a geometry is only a coarse first one, and its drag may be far off. {cure}");
    let is_first = case.mesh.source == MeshSource::Geometry && case.adapt.is_none() && case.mesh.refine == 0;
    is_first.then(|| case.warning_at(&["mesh", "geometry"], message))
}

/// Tells all ranks the outline of the root's mesh.
fn outlined<const D: usize>(
    world: World,
    case: &CaseSettings,
    mesh: Option<Mesh<D>>,
) -> (MeshInput<D>, MeshOutline) {
    let outline = world.first(mesh.as_ref().map(|mesh| MeshOutline::of(mesh, case.mesh.refine > 0)));
    (MeshInput::Whole(mesh), outline.expect("the root has the mesh"))
}

impl<const D: usize> Problem<D> {
    fn new(
        (world, memory): (World, MemoryBudget),
        case: CaseSettings,
        (mesh, outline): (MeshInput<D>, MeshOutline),
        mesh_warnings: Vec<String>,
    ) -> Self {
        let warnings = [&case.warnings[..], &mesh_warnings].concat();
        Problem {
            world,
            case,
            outline,
            mesh,
            warnings,
            notes: Vec::new(),
            mesh_warnings,
            geometry: WallGeometry::default(),
            memory,
        }
    }

    fn with(self, geometry: WallGeometry) -> Self {
        Problem { notes: geometry.notes.clone(), geometry, ..self }
    }

    /// On the root, the bytes of the first mesh if the solver made it. Otherwise none.
    pub fn first_mesh(&self) -> Rc<[u8]> {
        Rc::clone(&self.geometry.first_mesh)
    }

    fn checked(mut self, purpose: Purpose) -> Result<Self> {
        let fit = self.case.on_mesh(D, &self.outline.boundary_names);
        self.case = self.world.agree(fit.map_err(|error| self.with_mesh_warnings(&error)))?;
        let nodes = indexable_nodes(&self.outline, &self.case)? as f64;
        if purpose == Purpose::Solving {
            self.memory.check_solving(&self.case, D, nodes)?;
        }
        self.warnings.extend(self.memory.warning(&self.case, D, nodes));
        Ok(self)
    }

    /// A flaw of the mesh, such as a hanging node, is often why its boundaries are not those of the case.
    fn with_mesh_warnings(&self, error: &Error) -> Error {
        let warnings = self.mesh_warnings.iter();
        Error::Input(warnings.fold(error.to_string(), |text, warning| format!("{text}\nwarning: {warning}")))
    }

    /// Whether a solve on so many nodes is likely to fit. Collective.
    pub fn has_memory_for(&self, nodes: u64) -> bool {
        self.memory.warning(&self.case, D, nodes as f64).is_none()
    }

    /// The most nodes that are likely to fit in memory, and that PETSc can index. Collective.
    pub fn capacity(&self) -> u64 {
        (self.memory.most_nodes(&self.case, D) as u64).min(petsc::max_unknowns() / (D as u64 + 2))
    }

    /// Shares out the mesh, refines it, and reviews the set-up on it. PETSc must be running. Collective.
    pub fn distribute(&mut self) -> Result<Part<D>> {
        self.distribute_refined(self.case.mesh.refine)
    }

    /// [`Self::distribute`] with only `refine` of the case's refinements.
    pub fn distribute_refined(&mut self, refine: u32) -> Result<Part<D>> {
        let case = &self.case;
        let numbers = self.geometry.surface.take().filter(|_| refine > 0).map(|surface| surface.to_numbers());
        let surface =
            TrueSurface::from_numbers(&self.world.broadcast(numbers.unwrap_or_default()), 1.0).map(Rc::new);
        let walls = surface.clone().map(|surface| surface as _);
        let layout = Layout { refine, periodic: case.periodic_pairs(), stream: case.stream(), walls };
        parallel::check_capacity(self.world.size(), refine, self.outline.refined_size(refine))?;
        let mut part = match std::mem::replace(&mut self.mesh, MeshInput::Whole(None)) {
            MeshInput::Whole(mesh) => parallel::distribute(self.world, mesh, &layout),
            MeshInput::Slice(slice) => {
                parallel::distribute_slices(self.world, (slice, &self.outline), &layout, petsc::partition)
            }
        }?;
        revolve(case, &mut part)?;
        let doubt = surface.and_then(|surface| doubt_refinement(case, &part, &surface));
        self.warnings.extend(doubt.clone());
        self.mesh_warnings.extend(doubt);
        self.add_review(SetupReview::of(case, &part, case.mesh.refine - refine));
        Ok(part)
    }

    /// Shares out the mesh as the first of an adaptation. Collective.
    pub fn adaptive_mesh(&mut self) -> Result<AdaptiveMesh> {
        let slice = match std::mem::replace(&mut self.mesh, MeshInput::Whole(None)) {
            MeshInput::Whole(mesh) => mesh.map(MeshSlice::whole).unwrap_or_default(),
            MeshInput::Slice(slice) => slice,
        };
        let surface = self.geometry.surface.take();
        AdaptiveMesh::distribute(
            self.world,
            (slice, &self.outline),
            &self.case.periodic_pairs(),
            surface.as_ref(),
        )
    }

    /// Takes another case on the same mesh, and reviews its set-up. Collective.
    pub fn set_case(&mut self, case: &CaseSettings, part: &Part<D>) {
        (self.case, self.notes) = (case.clone(), self.geometry.notes.clone());
        self.warnings = [&case.warnings[..], &self.mesh_warnings].concat();
        self.review(part);
    }

    /// Reviews the set-up on a part of the problem's mesh. Collective.
    pub fn review(&mut self, part: &Part<D>) {
        self.add_review(SetupReview::of(&self.case, part, 0));
    }

    fn add_review(&mut self, review: SetupReview) {
        self.warnings.extend(review.warnings);
        self.notes.extend(review.notes);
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

/// The nodes after refinement or adaptation. Refuses more than PETSc can index, before any memory is taken for them.
fn indexable_nodes(outline: &MeshOutline, case: &CaseSettings) -> Result<u64> {
    let settings = &case.mesh;
    let nodes = outline.refined_size(settings.refine).0.max(case.adapted_nodes());
    let (unknowns, limit) = (nodes.saturating_mul(outline.dimension() as u64 + 2), petsc::max_unknowns());
    if unknowns > limit && !case.is_explicit() {
        return Err(settings.refine_place.error(format!(
            "the mesh would have {unknowns} unknowns, but this PETSc can index only {limit}; \
             use a coarser mesh, or build against a PETSc configured with --with-64-bit-indices"
        )));
    }
    Ok(nodes)
}
