//! Finds non-conforming interfaces: cells that touch without sharing a whole face, as at a hanging node.
//!
//! Both sides of such an interface count as boundary, so it shows as two boundary faces that lie on each other.

use super::boundary::UNNAMED;
use super::format::format_centroid;
use crate::mesh::search::KdTree;
use crate::mesh::{BoundaryFace, Mesh, bounds};
use crate::numbers::{cross, difference, dot, norm, scaled, sum};

/// How far apart two unnamed faces may lie, over the narrower one's width. The sides of a curved interface differ so.
const UNNAMED_GAP: f64 = 0.1;
/// The gap allowed if a face has a name. Named faces that only come close are a sharp edge or a narrow slot.
const NAMED_GAP: f64 = 1e-4;
/// How far two faces may reach into each other's cells, over their depth. More is a thin layer of gas.
const PENETRATION: f64 = 0.25;
/// The least cosine between one face's normal and the reverse of the other's.
const OPPOSED_COSINE: f64 = 0.95;

/// The cell at the first interface, and a warning that describes it.
pub fn warning<const D: usize>(mesh: &Mesh<D>) -> Option<(u32, String)> {
    let centres: Vec<[f64; 3]> = mesh.faces.iter().map(|&face| FaceShape::of(mesh, face).centre).collect();
    let tree = KdTree::new(&centres);
    let (mut is_covered, mut first) = (vec![false; centres.len()], None);
    for (index, &face) in mesh.faces.iter().enumerate() {
        let shape = FaceShape::of(mesh, face);
        tree.for_each_within(&shape.surroundings(), |other| {
            if other != index && shape.covers(mesh, &FaceShape::of(mesh, mesh.faces[other])) {
                (is_covered[index], is_covered[other]) = (true, true);
                first.get_or_insert([face, mesh.faces[other]]);
            }
        });
    }
    let [a, b] = first?.map(|face| FaceShape::of(mesh, face));
    let count = is_covered.iter().filter(|&&is_covered| is_covered).count();
    let cause = match a.hanging_node(mesh, &b).or_else(|| b.hanging_node(mesh, &a)) {
        Some(node) => format!("there is a hanging node at {}", format_centroid(&mesh.points, &[node])),
        None => format!(
            "the cells on the two sides of {} touch without sharing a face, as at a hanging node",
            format_centroid(&mesh.points, &a.points)
        ),
    };
    let names = match [&a, &b].map(|shape| &mesh.boundary_names[shape.face.boundary as usize]) {
        [one, other] if one == other => format!("boundary {one:?}"),
        [one, other] => format!("boundaries {one:?} and {other:?}"),
    };
    let text = format!(
        "the mesh is non-conforming: {cause}. No gas can cross such a joint, whose faces ({count} in all) became \
         part of the {names}. Unless a thin wall is meant there, mesh it again so that neighbours share whole \
         faces (in Gmsh, with `Coherence;` or `BooleanFragments`)"
    );
    Some((a.face.cell, text))
}

/// A boundary face in space. In 2D it lies in the plane z = 0.
struct FaceShape {
    face: BoundaryFace,
    points: Vec<u32>,
    corners: Vec<[f64; 3]>,
    centre: [f64; 3],
    /// Outward, of unit length.
    normal: [f64; 3],
    /// The smaller of the face's dimensions.
    width: f64,
}

impl FaceShape {
    fn of<const D: usize>(mesh: &Mesh<D>, face: BoundaryFace) -> FaceShape {
        let points: Vec<u32> = mesh.face_points(face).collect();
        let corners: Vec<[f64; 3]> = points.iter().map(|&point| mesh.position(point)).collect();
        let count = corners.len();
        let edge = |from: usize, to: usize| difference(&corners[to % count], &corners[from]);
        let (spanned, width) = if D == 2 {
            (cross(&edge(0, 1), &[0.0, 0.0, 1.0]), norm(&edge(0, 1)))
        } else {
            // Twice the area, from the diagonals. A triangle's fourth corner is its first.
            let spanned = cross(&edge(0, 2), &edge(1, 3));
            let longest = (0..count).map(|k| norm(&edge(k, k + 1))).fold(0.0, f64::max);
            (spanned, norm(&spanned) / (longest * (count - 2) as f64))
        };
        let centre = scaled(&corners.iter().fold([0.0; 3], |total, x| sum(&total, x)), 1.0 / count as f64);
        FaceShape { face, points, corners, centre, normal: scaled(&spanned, norm(&spanned).recip()), width }
    }

    fn surroundings(&self) -> [[f64; 3]; 2] {
        let ((lower, upper), margin) = (bounds(&self.corners), UNNAMED_GAP * self.width);
        [lower.map(|x| x - margin), upper.map(|x| x + margin)]
    }

    /// Whether the other face's centre lies on this one, back to back.
    fn covers<const D: usize>(&self, mesh: &Mesh<D>, other: &FaceShape) -> bool {
        if dot(&self.normal, &other.normal) > -OPPOSED_COSINE || !self.lies_under(&other.centre) {
            return false;
        }
        let is_unnamed = |shape: &FaceShape| mesh.boundary_names[shape.face.boundary as usize] == UNNAMED;
        let share = if is_unnamed(self) && is_unnamed(other) { UNNAMED_GAP } else { NAMED_GAP };
        let (gap, tolerance) = (self.height(&other.centre), share * self.width.min(other.width));
        // Faces that match corner for corner are a thin wall, or a crack, which has its own warning.
        let match_tolerance = if share == UNNAMED_GAP { 0.0 } else { tolerance };
        let are_twins = self.corners.len() == other.corners.len()
            && other.corners.iter().all(|x| self.has_corner_at(x, match_tolerance));
        gap.abs() <= tolerance && -gap <= PENETRATION * self.depth(mesh).min(other.depth(mesh)) && !are_twins
    }

    /// A corner of the other face that lies on this one, but at none of its corners.
    fn hanging_node<const D: usize>(&self, mesh: &Mesh<D>, other: &FaceShape) -> Option<u32> {
        let tolerance = UNNAMED_GAP * self.width.min(other.width);
        other.points.iter().copied().find(|&point| {
            let x = mesh.position(point);
            self.lies_under(&x) && !self.has_corner_at(&x, tolerance)
        })
    }

    /// Whether the projection of `x` falls on the face, edges included.
    fn lies_under(&self, x: &[f64; 3]) -> bool {
        let count = self.corners.len();
        (0..count).all(|k| {
            let edge = difference(&self.corners[(k + 1) % count], &self.corners[k]);
            let inward = if count == 2 { edge } else { cross(&self.normal, &edge) };
            dot(&difference(x, &self.corners[k]), &inward) >= -NAMED_GAP * self.width * norm(&inward)
        })
    }

    fn has_corner_at(&self, x: &[f64; 3], tolerance: f64) -> bool {
        self.corners.iter().any(|corner| norm(&difference(corner, x)) <= tolerance)
    }

    /// Negative on the side of the face's cell.
    fn height(&self, x: &[f64; 3]) -> f64 {
        dot(&difference(x, &self.centre), &self.normal)
    }

    /// How far the face's cell reaches behind it.
    fn depth<const D: usize>(&self, mesh: &Mesh<D>) -> f64 {
        let (_, points) = mesh.cells.get(self.face.cell as usize);
        points.iter().map(|&point| -self.height(&mesh.position(point))).fold(0.0, f64::max)
    }
}
