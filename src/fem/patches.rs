//! The boundary, lumped to its nodes.

use crate::numbers::{add_scaled, difference, dot, each, norm, scaled, sum};
use crate::parallel::Part;

/// Faces whose normals differ by less than about 35° are one smooth surface.
const SMOOTH_COSINE: f64 = 0.82;

/// A node's share of one smooth piece of one boundary. A corner or a trailing edge has several.
#[derive(Clone, Copy, Debug)]
pub struct Patch<const D: usize> {
    pub node: u32,
    pub boundary: u32,
    /// ∫ φᵢ n dS, outward.
    pub normal: [f64; D],
}

impl<const D: usize> Patch<D> {
    pub fn area(&self) -> f64 {
        norm(&self.normal)
    }

    pub fn unit_normal(&self) -> [f64; D] {
        scaled(&self.normal, 1.0 / self.area())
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

pub fn patches<const D: usize>(part: &Part<D>) -> Vec<Patch<D>> {
    let mut faces = part.mesh.faces.clone();
    faces.sort_by_key(|face| (part.cell_ids[face.cell as usize], face.side));
    let mut pieces = Vec::new();
    for face in faces {
        let corners: Vec<[f64; D]> =
            part.mesh.face_points(face).map(|point| part.mesh.points[point as usize]).collect();
        for (k, point) in part.mesh.face_points(face).enumerate() {
            let node = part.node_of_point[point as usize];
            if (node as usize) < part.halo.owned() {
                pieces.push(Patch { node, boundary: face.boundary, normal: corner_normal(&corners, k) });
            }
        }
    }
    merge(&pieces).0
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
