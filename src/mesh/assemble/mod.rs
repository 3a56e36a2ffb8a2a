//! Validates a raw mesh and builds a [`Mesh`] from it, or reports what is wrong and where.
//!
//! The result does not depend on the order of the file: points are sorted by tag, cells by their
//! points, and boundaries by name.

mod boundary;
mod connectivity;
mod format;
mod interfaces;
pub(super) mod jacobian;
mod numbering;
mod symmetry;

use super::error::{MeshError, MeshResult, MeshWarning};
use super::faces::{ConformityError, outer_faces};
use super::raw::{ElementShape, RawElement, RawElements, RawMesh};
use super::{AnyMesh, Cells, Mesh, bounds, limits};
use format::{format_centroid, format_number};
use jacobian::{Orientation, orientation};
use numbering::NodeNumbering;
use std::array::from_fn;
use std::mem::take;

pub fn assemble(mut raw_mesh: RawMesh) -> MeshResult<(AnyMesh, Vec<MeshWarning>)> {
    let mesh = if !raw_mesh.elements[3].list().is_empty() {
        AnyMesh::Solid(build(&mut raw_mesh)?)
    } else if !raw_mesh.elements[2].list().is_empty() {
        AnyMesh::Plane(build(&mut raw_mesh)?)
    } else {
        return Err(MeshError::new(
            "the mesh has no 2D or 3D cells. Mesh it with `gmsh -2` or `gmsh -3`, and put the domain in a \
             Physical Surface or Physical Volume: once any group exists, Gmsh saves only what is in one",
        ));
    };
    Ok((mesh, raw_mesh.warnings))
}

fn build<const D: usize>(raw_mesh: &mut RawMesh) -> MeshResult<Mesh<D>> {
    let elements = &raw_mesh.elements[D];
    if elements.list().len() > limits::CELLS || raw_mesh.nodes.len() > limits::POINTS {
        return Err(MeshError::new(format!(
            "the mesh is past the limit of {} cells and {} nodes; use a coarser one and set `mesh.refine`",
            limits::CELLS,
            limits::POINTS
        )));
    }
    let numbering = NodeNumbering::new(take(&mut raw_mesh.nodes), elements)?;
    let points = project::<D>(&numbering.positions())?;
    let (cells, origins) = sort_distinct(&orient(elements, &numbering, &points)?);
    let outer = outer_faces(&cells, points.len()).map_err(|error| {
        let locate = |cell: u32| {
            (
                &elements.list()[origins[cell as usize] as usize],
                format_centroid(&points, cells.get(cell as usize).1),
            )
        };
        describe_nonconformity(error, locate)
    })?;
    let mut mesh = Mesh { points, cells, ..Mesh::default() };
    boundary::name_faces(&mut mesh, &outer, &numbering, raw_mesh)?;
    if let Some((cell, text)) = interfaces::warning(&mesh) {
        let offset = raw_mesh.elements[D].list()[origins[cell as usize] as usize].offset;
        // It comes first, as the cause of any unnamed faces.
        raw_mesh.warnings.insert(0, MeshWarning::at(offset, text));
    }
    raw_mesh.warnings.extend(connectivity::warning(&mesh).map(MeshWarning::new));
    Ok(mesh)
}

/// Drops the coordinate that a 2D mesh does not use, which must be the same everywhere.
fn project<const D: usize>(positions: &[[f64; 3]]) -> MeshResult<Vec<[f64; D]>> {
    let (lower, upper) = bounds(positions);
    let width = (upper[0] - lower[0]).max(upper[1] - lower[1]);
    if D == 2 && upper[2] - lower[2] > 1e-6 * width + 1e-14 * upper[2].abs() {
        return Err(MeshError::new(format!(
            "the mesh has only 2D cells, but z runs from {} to {}. A 2D mesh must lie in a plane of constant \
             z. For a 3D mesh, run `gmsh -3` and put the domain in a Physical Volume",
            format_number(lower[2]),
            format_number(upper[2])
        )));
    }
    Ok(positions.iter().map(|position| from_fn(|axis| position[axis])).collect())
}

/// The cells in the file's order, each positively oriented and rotated to its canonical corner order.
fn orient<const D: usize>(
    elements: &RawElements,
    numbering: &NodeNumbering,
    points: &[[f64; D]],
) -> MeshResult<Cells> {
    let mut cells = Cells::default();
    let mut corners = Vec::new();
    for (element, tags) in elements.iter() {
        let ElementShape::Cell(kind) = element.shape else { continue };
        numbering.points_of(element, tags, &mut corners)?;
        let refuse = |problem: &str| {
            let (name, tag, place) = (kind.name(), element.tag, format_centroid(points, &corners));
            let nodes = tags.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
            Err(MeshError::at(
                element.offset,
                format!(
                    "element {tag}, the {name} at {place} with nodes {nodes}, is {problem}. Mesh that region \
                     again, or smooth it"
                ),
            ))
        };
        match orientation(kind, &corners, points) {
            Orientation::Positive => {}
            Orientation::Negative => symmetry::mirror(kind, &mut corners),
            Orientation::Collapsed => return refuse("degenerate: two of its corners coincide"),
            Orientation::Flat if D == 2 => return refuse("flat: it has no area"),
            Orientation::Flat => return refuse("flat: it has no volume"),
            Orientation::Tangled => return refuse("tangled: part of it is inside out"),
        }
        symmetry::rotate_to_canonical_order(kind, &mut corners);
        cells.push(kind, &corners);
    }
    Ok(cells)
}

/// Sorts cells by their points and drops duplicates, since MSH 2.2 lists a cell once for each of its
/// groups. Also returns each cell's original index.
fn sort_distinct(listed: &Cells) -> (Cells, Vec<u32>) {
    let cell = |&(_, index): &(u64, u32)| listed.get(index as usize);
    // The first two points nearly always decide the comparison, which avoids a lookup of the cell.
    let lead = |points: &[u32]| u64::from(points[0]) << 32 | u64::from(points[1]);
    let mut order: Vec<_> = listed.iter().map(|(_, points)| lead(points)).zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| cell(a).cmp(&cell(b))));
    order.dedup_by(|a, b| a.0 == b.0 && cell(a) == cell(b));
    let mut cells = Cells::default();
    for (kind, points) in order.iter().map(cell) {
        cells.push(kind, points);
    }
    (cells, order.iter().map(|&(_, index)| index).collect())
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
