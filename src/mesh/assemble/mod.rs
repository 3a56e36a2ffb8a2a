//! Validates a raw mesh and builds a [`Mesh`] from it, or reports what is wrong and where.
//!
//! The result does not depend on the order of the file: points are sorted by tag, cells by their
//! points, and boundaries by name.

mod boundary;
mod cells;
mod connectivity;
pub(super) mod disjoint_sets;
mod format;
mod interfaces;
pub(super) mod jacobian;
mod numbering;
mod plane;
mod symmetry;
mod thin_walls;
mod welding;

use super::error::{MeshError, MeshResult, MeshWarning};
use super::faces::{ConformityError, outer_faces};
use super::raw::{RawElement, RawMesh};
use super::{AnyMesh, Mesh, MeshRequest, limits};
use cells::OrientedCells;
use format::format_centroid;
use numbering::NodeNumbering;
use std::mem::take;
use thin_walls::InnerWalls;

pub fn assemble(mut raw_mesh: RawMesh, request: &MeshRequest) -> MeshResult<(AnyMesh, Vec<MeshWarning>)> {
    if raw_mesh.has_high_order {
        raw_mesh.warn(
            "the mesh has second-order or higher cells; only their corners are used, so curved sides become straight",
        );
    }
    let split = raw_mesh.split_cells;
    if split > 0 {
        raw_mesh.warn(format!(
            "{split} cells are polygons or polyhedra of other shapes than the solver's. Each is split at its centre, \
             which adds nodes"
        ));
    }
    let mesh = if !raw_mesh.elements[3].list().is_empty() {
        build(&mut raw_mesh, request).map(AnyMesh::Solid)
    } else if raw_mesh.has_cells() {
        build(&mut raw_mesh, request).map(AnyMesh::Plane)
    } else {
        return Err(MeshError::new(
            "the mesh has no 2D or 3D cells. Mesh it with `gmsh -2` or `gmsh -3`, and put the domain in a \
             Physical Surface or Physical Volume: once any group exists, Gmsh saves only what is in one",
        ));
    };
    let with_splitting = |mut error: MeshError| {
        if split > 0 {
            error.text += &format!(
                ". Note that {split} polygons or polyhedra were split at their centres, which fails for a concave one"
            );
        }
        error
    };
    Ok((mesh.map_err(with_splitting)?, raw_mesh.warnings))
}

/// A mesh with its outer faces named.
struct NamedMesh<const D: usize> {
    mesh: Mesh<D>,
    /// For each cell, the index of the element that it comes from.
    origins: Vec<u32>,
    inner_walls: InnerWalls,
    warnings: Vec<String>,
}

fn build<const D: usize>(raw_mesh: &mut RawMesh, request: &MeshRequest) -> MeshResult<Mesh<D>> {
    if raw_mesh.elements[D].list().len() > limits::CELLS {
        return Err(MeshError::new(limits::describe_excess()));
    }
    let mut numbering = NodeNumbering::new(take(&mut raw_mesh.nodes), &raw_mesh.elements[D])?;
    let (axes, plane_warning) = plane::axes::<D>(&numbering.positions())?;
    let block_sides =
        if raw_mesh.has_block_sides { take(&mut raw_mesh.node_sets) } else { Default::default() };
    let mut named = connect(raw_mesh, &mut numbering, axes, request)?;
    let welds = welding::find(&named.mesh, request, raw_mesh.is_in_blocks);
    if !welds.pairs.is_empty() || raw_mesh.has_block_sides {
        raw_mesh.node_sets.extend(block_sides);
        numbering.merge(&welds.pairs);
        drop(named);
        named = connect(raw_mesh, &mut numbering, axes, request)?;
    }
    let NamedMesh { mut mesh, origins, inner_walls, warnings } = named;
    if let Some((cell, text)) = interfaces::warning(&mesh) {
        let offset = raw_mesh.elements[D].list()[origins[cell as usize] as usize].offset;
        // This warning comes first, as the cause of any unnamed faces.
        raw_mesh.warnings.insert(0, MeshWarning::at(offset, text));
    }
    refuse_open_interior(&mesh, request)?;
    let later = [connectivity::warning(&mesh), thin_walls::split(&mut mesh, &inner_walls)?];
    let all =
        plane_warning.into_iter().chain(welds.warnings).chain(warnings).chain(later.into_iter().flatten());
    raw_mesh.warnings.extend(all.map(MeshWarning::new));
    Ok(mesh)
}

fn connect<const D: usize>(
    raw_mesh: &RawMesh,
    numbering: &mut NodeNumbering,
    axes: [usize; D],
    request: &MeshRequest,
) -> MeshResult<NamedMesh<D>> {
    let elements = &raw_mesh.elements[D];
    let mut points: Vec<[f64; D]> =
        numbering.positions().iter().map(|at| axes.map(|axis| at[axis])).collect();
    let OrientedCells { cells, origins, coincident } = OrientedCells::new(elements, numbering, &mut points)?;
    if !coincident.is_empty() {
        numbering.merge(&coincident);
        drop((points, cells, origins));
        return connect(raw_mesh, numbering, axes, request);
    }
    let locate = |cell: u32| {
        let element = &elements.list()[origins[cell as usize] as usize];
        (element, format_centroid(&points, cells.get(cell as usize).1))
    };
    let outer = outer_faces(&cells, points.len()).map_err(|error| describe_nonconformity(error, locate))?;
    let mut mesh = Mesh { points, cells, ..Mesh::default() };
    let (inner_walls, warnings) = boundary::name_faces(&mut mesh, &outer, numbering, raw_mesh, request)?;
    Ok(NamedMesh { mesh, origins, inner_walls, warnings })
}

fn refuse_open_interior<const D: usize>(mesh: &Mesh<D>, request: &MeshRequest) -> MeshResult<()> {
    let name = |face: usize| &mesh.boundary_names[mesh.faces[face].boundary as usize];
    (0..mesh.faces.len()).find(|&face| request.interior.contains(name(face))).map_or(Ok(()), |face| {
        Err(MeshError::new(format!(
            "the boundary {:?} has the type \"interior\", but no such face matches its face at {} corner for corner. \
             Give both sides of the cut that type and the same mesh, or give this boundary a condition",
            name(face),
            boundary::format_face_position(mesh, face)
        )))
    })
}

fn describe_nonconformity<'a>(
    error: ConformityError,
    locate: impl Fn(u32) -> (&'a RawElement, String),
) -> MeshError {
    match error {
        ConformityError::Folded(cells) => {
            let [(a, place_a), (b, place_b)] = cells.map(locate);
            let text = format!(
                "the mesh is tangled: element {} at {place_a} folds over its neighbour, element {} at \
                 {place_b}. Mesh that region again, or smooth it",
                a.tag, b.tag
            );
            MeshError::at(a.offset, text)
        }
        ConformityError::NonManifold(cells) => {
            let [(a, place), (b, _), (c, _)] = cells.map(locate);
            let text = format!(
                "elements {}, {} and {} near {place} share one face, so they overlap. Look for a region that \
                 is meshed twice",
                a.tag, b.tag, c.tag
            );
            MeshError::at(a.offset, text)
        }
    }
}
