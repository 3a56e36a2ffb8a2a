//! The steps from a geometry's files to its first mesh.

use super::conditioning::conditioned;
use super::flaw::{Flaw, place, rounded};
use super::gas_region::gas_region;
use super::gmsh_run::MeshingLimits;
use super::mend::Repairs;
use super::meshing::MeshingJob;
use super::model::Model;
use super::outline::Outline;
use super::request::GeometryRequest;
use super::sizes::SizeField;
use super::solid::Solid;
use super::walls::Walls;
use crate::error::Error;
use crate::mesh::LoadedMesh;
use crate::remesh::TrueSurface;
use crate::tuning::mending::{GAP, NEAR_PLANE};

pub struct FirstMesh {
    pub loaded: LoadedMesh,
    pub surface: TrueSurface,
    pub notes: Vec<String>,
}

enum Shape {
    Plane(Outline),
    Solid(Solid),
}

/// A geometry that has been read and mended.
struct Prepared {
    model: Model,
    shape: Shape,
    walls: Walls,
    notes: Vec<String>,
}

impl Prepared {
    fn read(request: &GeometryRequest, limits: &MeshingLimits) -> Result<Prepared, Error> {
        let mut model = Model::read(request, limits)?;
        let (mut notes, mut repairs) = (model.describe(request), Repairs::default());
        let fault = match (model.dimension(), request.symmetry) {
            (3, _) if request.is_axisymmetric => {
                Some("only an outline can be revolved, and this is a surface; remove `mesh.axisymmetric`")
            }
            (2, Some(2)) => Some("an outline has no z; set `mesh.symmetry` to \"y\", or remove it"),
            _ => None,
        };
        fault.map_or(Ok(()), |fault| Err(Error::Input(format!("{}: {fault}", request.name()))))?;
        if let Some((axis, _)) = request.cut() {
            let tolerance = model.size() * if model.is_half(axis) { GAP[0] } else { NEAR_PLANE };
            if model.align_with_plane(axis, tolerance) {
                notes.push(format!(
                    "the half is mirrored to the side where {} is positive",
                    ["x", "y", "z"][axis]
                ));
            }
        }
        let shape = match model.dimension() {
            2 => Shape::Plane(Outline::of(&mut model, request)),
            _ => Shape::Solid(Solid::of(&model, request, &mut repairs)),
        };
        notes.extend(repairs.describe().map(|done| format!("the geometry was mended: {done}")));
        let (Shape::Plane(Outline { surface, components, .. })
        | Shape::Solid(Solid { surface, components, .. })) = &shape;
        if components.is_empty() {
            return Err(Error::Input(format!(
                "{}: none of its facets has an area; export it again",
                request.name()
            )));
        }
        let walls = Walls::of((surface, components), &model, request);
        Ok(Prepared { model, shape, walls, notes })
    }
}

/// The true surface of a geometry that some other program has meshed, and its file's unit in metres. It may be open.
pub fn surface_of(
    request: &GeometryRequest,
    limits: &MeshingLimits,
) -> Result<(TrueSurface, Option<f64>), Error> {
    Prepared::read(request, limits).map(|prepared| (prepared.walls.surface, prepared.model.unit))
}

pub fn mesh(request: &GeometryRequest, limits: &MeshingLimits) -> Result<FirstMesh, Flaw> {
    let Prepared { model, shape, walls, mut notes } = Prepared::read(request, limits)?;
    let (dimension, size, sketch) = (model.dimension(), model.size(), || walls.sketch());
    let outer = request.far_field_box(dimension, model.bounds(), size);
    let job = MeshingJob { request, limits, walls: &walls, outer, size };
    let (rough, sizes) = match &shape {
        Shape::Plane(outline) => {
            outline.check_simple(request, size, sketch)?;
            let sizes = outline.sizes(&walls.surface, request);
            (job.triangles(outline, sizes.finest_place)?, sizes)
        }
        Shape::Solid(solid) => {
            solid.check_closed(request, size, sketch)?;
            let gas = gas_region(solid, request, (outer, size), limits.interrupt)?;
            let sizes = SizeField::of_facets(&gas, &walls.surface);
            (job.tetrahedra(&conditioned(&gas, &sizes, &walls.surface), &sizes)?, sizes)
        }
    };
    let (mesh, mut warnings) = (job.graded(rough, &sizes, &mut notes)?, Vec::new());
    if let Shape::Solid(Solid { enclosed: Some(point), .. }) = &shape {
        warnings.push(format!(
            "{}: a part at {} lies wholly within another, and only the outer one is in the flow. If that is a wind \
             tunnel or a far field, remove it, or set inside = true under [mesh] and give it a condition",
            request.name(),
            place(point, size)
        ));
    }
    if !request.is_inside {
        let distance = request.far_field_distance(dimension);
        notes.push(format!(
            "the far field is {} from the geometry, {distance} times its diagonal",
            rounded(distance * size)
        ));
    }
    warnings.extend(walls.asymmetry.map(|point| {
        format!(
            "{}: the geometry has no mirror image of its point {}, so the half does not stand for it. Unless that is \
             meant, remove `mesh.symmetry`",
            request.name(),
            place(&point[..dimension], size)
        )
    }));
    Ok(FirstMesh { loaded: LoadedMesh { mesh, warnings }, surface: walls.surface, notes })
}
