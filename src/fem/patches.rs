//! The boundary, lumped to its nodes.

use crate::mesh::{BoundaryFace, Mesh};
use crate::numbers::{add_scaled, difference, dot, each, norm, scaled, sum};
use crate::parallel::{Part, RigidMotion};
use crate::tuning::boundary::{SHOULDER_COSINE, SMOOTH_COSINE};

/// A node's share of one smooth piece of one boundary. A concave corner or a trailing edge has several.
#[derive(Clone, Copy, Debug)]
pub struct Patch<const D: usize> {
    pub node: u32,
    pub boundary: u32,
    /// ∫ φᵢ n dS, outward.
    pub normal: [f64; D],
}

/// One corner of a boundary face. The pieces of a periodic node lie at its several images.
pub struct FacePiece<const D: usize> {
    /// With the axes of its node.
    pub patch: Patch<D>,
    /// Where the piece lies in the mesh, and its ∫ φᵢ n dS there.
    pub position: [f64; D],
    pub normal: [f64; D],
}

impl<const D: usize> Patch<D> {
    pub fn area(&self) -> f64 {
        norm(&self.normal)
    }

    pub fn unit_normal(&self) -> [f64; D] {
        scaled(&self.normal, 1.0 / self.area())
    }

    /// The unmerged corners of boundary faces at the owned nodes.
    pub fn pieces(part: &Part<D>) -> impl Iterator<Item = FacePiece<D>> {
        let mesh = &part.closed().mesh;
        mesh.faces.iter().flat_map(|&face| Self::pieces_of(part, face, face_corners(mesh, face)))
    }

    /// The pieces of one face of the closed part, if it had these `corners`.
    pub fn pieces_of(
        part: &Part<D>,
        face: BoundaryFace,
        corners: Vec<[f64; D]>,
    ) -> impl Iterator<Item = FacePiece<D>> {
        let is_copy = face.cell as usize >= part.mesh.cells.len();
        let motion = part.halo.rotation().filter(|_| is_copy).unwrap_or(RigidMotion::NONE);
        face_pieces(part.closed(), face, corners).map(move |(patch, corners, k)| FacePiece {
            patch,
            position: motion.point(&corners[k]),
            normal: motion.vector(&patch.normal),
        })
    }

    /// The index of the one among `patches` that this piece is a part of.
    pub fn index_in(&self, patches: &[Patch<D>]) -> usize {
        let alignment = |&k: &usize| dot(&patches[k].unit_normal(), &self.normal);
        (patches.partition_point(|patch| patch.node < self.node)..patches.len())
            .take_while(|&k| patches[k].node == self.node)
            .filter(|&k| patches[k].boundary == self.boundary)
            .max_by(|a, b| alignment(a).total_cmp(&alignment(b)))
            .expect("each piece is part of a patch")
    }

    fn continues(&self, other: &Self) -> bool {
        self.boundary == other.boundary && dot(&self.unit_normal(), &other.unit_normal()) > SMOOTH_COSINE
    }
}

/// ∫ φₖ n dS over a face with the corners `x`.
fn corner_normal<const D: usize>(x: &[[f64; D]], k: usize) -> [f64; D] {
    if D == 2 {
        return each!(d => [0.5 * (x[1][1] - x[0][1]), 0.5 * (x[0][0] - x[1][0]), 0.0][d]);
    }
    let count = x.len();
    let spanned = |at: usize| -> [f64; D] {
        let (a, b) = (
            difference(&x[(at + 1) % count], &x[at % count]),
            difference(&x[(at + count - 1) % count], &x[at % count]),
        );
        each!(d => a[(d + 1) % D] * b[(d + 2) % D] - a[(d + 2) % D] * b[(d + 1) % D])
    };
    // On a bilinear face n dS is bilinear too, with the values `spanned` at the corners.
    let weights: &[f64] = if count == 3 { &[6.0] } else { &[4.0, 2.0, 1.0, 2.0] };
    let mut normal = [0.0; D];
    for (step, weight) in weights.iter().enumerate() {
        add_scaled(&mut normal, weight / 36.0, &spanned(k + step));
    }
    normal
}

pub fn face_corners<const D: usize>(mesh: &Mesh<D>, face: BoundaryFace) -> Vec<[f64; D]> {
    mesh.face_points(face).map(|point| mesh.points[point as usize]).collect()
}

/// The piece at each owned corner of a face, with the face's corners and the index of its own.
fn face_pieces<const D: usize>(
    part: &Part<D>,
    face: BoundaryFace,
    corners: Vec<[f64; D]>,
) -> impl Iterator<Item = (Patch<D>, Vec<[f64; D]>, usize)> {
    part.mesh.face_points(face).enumerate().filter_map(move |(k, point)| {
        let node = part.owned_node(point as usize)? as u32;
        // A face on the axis has no area.
        let depth = (2.0 * part.depth_at(&corners[k]) + part.depth_at(&corners[(k + 1) % D])) / 3.0;
        let normal = scaled(&corner_normal(&corners, k), depth);
        (depth > 0.0).then(|| (Patch { node, boundary: face.boundary, normal }, corners.clone(), k))
    })
}

pub fn patches<const D: usize>(part: &Part<D>, rounds_shoulders: bool) -> Vec<Patch<D>> {
    let mut faces = part.mesh.faces.clone();
    faces.sort_by_key(|face| (part.cell_ids[face.cell as usize], face.side));
    let (mut pieces, mut toward_centres) = (Vec::new(), Vec::new());
    for (piece, corners, k) in
        faces.into_iter().flat_map(|face| face_pieces(part, face, face_corners(&part.mesh, face)))
    {
        pieces.push(piece);
        toward_centres
            .push(corners.iter().fold([0.0; D], |total, x| sum(&total, &difference(x, &corners[k]))));
    }
    let (smooth, sources) = merge(&pieces);
    if !rounds_shoulders {
        return smooth;
    }
    let sides: Vec<DirectedPatch<D>> =
        smooth.into_iter().zip(sources.iter().map(|&piece| toward_centres[piece])).collect();
    sides.chunk_by(|a, b| a.0.node == b.0.node).flat_map(round_shoulders).collect()
}

/// A patch, and a direction from its node into it.
type DirectedPatch<const D: usize> = (Patch<D>, [f64; D]);

/// Joins the two sides of a shoulder at one node.
///
/// With two normals the node would be a stagnation point, and shocks would separate the slow layer behind it.
/// A side with several partners stays alone, so that no order of the faces can break a symmetry.
fn round_shoulders<const D: usize>(sides: &[DirectedPatch<D>]) -> Vec<Patch<D>> {
    let is_shoulder = |(a, into_a): &DirectedPatch<D>, (b, into_b): &DirectedPatch<D>| {
        let is_convex = dot(&a.normal, into_b) > 0.0 && dot(&b.normal, into_a) > 0.0;
        is_convex && a.boundary == b.boundary && dot(&a.unit_normal(), &b.unit_normal()) > SHOULDER_COSINE
    };
    let only_partner = |k: usize| {
        let mut partners =
            (0..sides.len()).filter(|&other| other != k && is_shoulder(&sides[k], &sides[other]));
        partners.next().filter(|_| partners.next().is_none())
    };
    let joined = |(k, &(patch, _)): (usize, &DirectedPatch<D>)| {
        let Some(other) = only_partner(k).filter(|&other| only_partner(other) == Some(k)) else {
            return Some(patch);
        };
        (k < other).then(|| Patch { normal: sum(&patch.normal, &sides[other].0.normal), ..patch })
    };
    sides.iter().enumerate().filter_map(joined).collect()
}

/// Joins the pieces of each smooth surface at each node. Also gives one piece of each patch.
pub fn merge<const D: usize>(pieces: &[Patch<D>]) -> (Vec<Patch<D>>, Vec<usize>) {
    let mut order: Vec<usize> = (0..pieces.len()).collect();
    order.sort_by_key(|&piece| pieces[piece].node);
    let (mut patches, mut sources) = (Vec::<Patch<D>>::new(), Vec::new());
    for index in order {
        let piece = pieces[index];
        let mut at_node = patches.iter_mut().rev().take_while(|patch| patch.node == piece.node);
        match at_node.find(|patch| patch.continues(&piece)) {
            Some(patch) => patch.normal = sum(&patch.normal, &piece.normal),
            None => {
                patches.push(piece);
                sources.push(index);
            }
        }
    }
    (patches, sources)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The two faces at a node where the floor turns by `degrees`, away from the gas if positive.
    fn bend(degrees: f64) -> [DirectedPatch<2>; 2] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let side = |normal, into| (Patch { node: 0, boundary: 0, normal }, into);
        [side([0.0, -1.0], [-1.0, 0.0]), side([-sine, -cosine], [cosine, -sine])]
    }

    #[test]
    fn only_a_shoulder_of_one_boundary_is_rounded() {
        let counts = [-90.0, -45.0, 45.0, 90.0, 160.0].map(|degrees| round_shoulders(&bend(degrees)).len());
        assert_eq!(counts, [2, 2, 1, 1, 2]);
        let mut sides = bend(90.0);
        assert_eq!(round_shoulders(&sides)[0].normal, sum(&sides[0].0.normal, &sides[1].0.normal));
        sides[1].0.boundary = 1;
        assert_eq!(round_shoulders(&sides).len(), 2);
    }

    #[test]
    fn a_flat_wing_tip_joins_neither_side_of_the_trailing_edge() {
        let side = |normal, into| (Patch { node: 0, boundary: 0, normal }, into);
        let [upper, lower] = [1.0, -1.0].map(|up| side([-0.1, -up, 0.0], [-1.0, 0.1 * up, -1.0]));
        let tip = side([0.0, 0.0, -1.0], [-1.0, 0.0, 0.0]);
        assert_eq!(round_shoulders(&[upper, tip]).len(), 1);
        assert_eq!(round_shoulders(&[upper, tip, lower]).len(), 3);
    }
}
