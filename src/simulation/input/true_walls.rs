//! Matches a mesh's walls with the true surface of its geometry.

use super::case_mesh::CaseMesh;
use crate::case::{CaseSettings, MeshSource};
use crate::error::{Error, Result};
use crate::mesh::{AnyMesh, BoundaryFace, Mesh};
use crate::parallel::Part;
use crate::remesh::TrueSurface;
use crate::remesh::simplex::Point;
use crate::tuning::facet_fit::ON_SURFACE;

/// The faces by which a mesh file is compared with its geometry.
const COMPARED_FACES: usize = 2000;

/// The surface in the lengths of `mesh`, which is that of `source` times `mesh.scale`. A mesh file may be in the
/// geometry's own numbers, in metres or in millimetres. Moved points have left the geometry.
pub fn true_surface(case: &CaseSettings, source: &CaseMesh, mesh: &AnyMesh) -> Result<Option<TrueSurface>> {
    let scale = case.mesh.scale;
    if case.mesh.geometry.is_none() || case.mesh.points.is_some() {
        return Ok(None);
    } else if case.mesh.source == MeshSource::Geometry {
        return Ok(source.true_surface(scale));
    }
    let unit = source.geometry.unit.unwrap_or(1.0);
    let mut factors = [1.0, unit, 1e3 * unit].map(|factor| [factor, scale * factor]).concat();
    factors.sort_by(f64::total_cmp);
    factors.dedup();
    let fit = |surface: TrueSurface| match mesh {
        AnyMesh::Plane(mesh) => (faces_on(mesh, &surface), surface),
        AnyMesh::Solid(mesh) => (faces_on(mesh, &surface), surface),
    };
    let best =
        factors.into_iter().filter_map(|factor| source.true_surface(factor)).map(fit).max_by_key(|fit| fit.0);
    let misfit = || {
        Error::Input(case.warning_at(
            &["mesh", "geometry"],
            "no wall of the mesh lies on this geometry. Name the one that the mesh was made of, in the same place and \
             lengths, and set inside = true if the gas is within it",
        ))
    };
    best.filter(|fit| fit.0 > 0).map(|fit| Some(fit.1)).ok_or_else(misfit)
}

fn faces_on<const D: usize>(mesh: &Mesh<D>, surface: &TrueSurface) -> usize {
    let faces = mesh
        .faces
        .iter()
        .step_by(mesh.faces.len().div_ceil(COMPARED_FACES))
        .filter(|_| surface.dimension == D);
    faces
        .filter(|&&face| {
            gaps(mesh, face, surface).is_some_and(|mut gaps| gaps.all(|(gap, _)| gap < 10.0 * ON_SURFACE))
        })
        .count()
}

/// How far each corner of a face that stands for the surface is from it, over the surface's diagonal.
fn gaps<const D: usize>(
    mesh: &Mesh<D>,
    face: BoundaryFace,
    surface: &TrueSurface,
) -> Option<impl Iterator<Item = (f64, Point)>> {
    let corners = Vec::from_iter(mesh.face_points(face).map(|point| mesh.position(point)));
    surface.patch_under(&corners[..D])?;
    Some(corners.into_iter().map(|corner| (surface.distance_to(&corner) / surface.extent, corner)))
}

/// Warns if refinement has left points of the walls off the surface. Collective.
pub fn doubt_refinement<const D: usize>(
    case: &CaseSettings,
    part: &Part<D>,
    surface: &TrueSurface,
) -> Option<String> {
    let gaps = part.mesh.faces.iter().filter_map(|&face| gaps(&part.mesh, face, surface)).flatten();
    let rows = gaps.filter(|(gap, _)| *gap > ON_SURFACE).map(|(gap, [x, y, z])| [-gap, x, y, z]);
    let [gap, place @ ..] = part.halo.world().least(rows)?;
    let message = format!(
        "the refined wall lies {:.1e} from the geometry near {:.4?}, since its cells there are too thin to follow it. \
         Use [adapt], or a mesh with more nodes along that wall",
        -gap * surface.extent,
        &place[..D]
    );
    Some(case.warning_at(&["mesh", "refine"], message))
}
