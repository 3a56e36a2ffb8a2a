//! Finds the nodes to merge where the two sides of a cut repeat them: at a wake, or between blocks.

use super::boundary::{UNNAMED, format_face_position};
use crate::mesh::search::KdTree;
use crate::mesh::{BoundaryFace, Mesh, MeshRequest, centroid};
use crate::numbers::{difference, norm};

/// How far apart twin nodes may lie, over the least distance between corners of their cells.
const TOLERANCE: f64 = 0.01;

#[derive(Default)]
pub struct Welds {
    pub pairs: Vec<[u32; 2]>,
    pub warnings: Vec<String>,
}

/// A boundary with a condition is left as it is, but for the unnamed faces of a mesh in blocks.
pub fn find<const D: usize>(mesh: &Mesh<D>, request: &MeshRequest, is_in_blocks: bool) -> Welds {
    let name = |face: usize| &mesh.boundary_names[mesh.faces[face].boundary as usize];
    let is_open = |name: &String| !request.conditions.contains(name) || is_in_blocks && name == UNNAMED;
    let is_open: Vec<bool> = mesh.boundary_names.iter().map(is_open).collect();
    let open = Vec::from_iter((0..mesh.faces.len()).filter(|&k| is_open[mesh.faces[k].boundary as usize]));
    let centre = |&k: &usize| centroid(&mesh.points, &Vec::from_iter(mesh.face_points(mesh.faces[k])));
    let centres: Vec<[f64; D]> = open.iter().map(centre).collect();
    let tree = KdTree::new(&centres);
    let (mut welds, mut first_cut, mut first_undeclared) = (Welds::default(), None, None);
    for (&face, centre) in open.iter().zip(&centres) {
        let reach = tolerance(mesh, mesh.faces[face]);
        tree.for_each_within(&[centre.map(|x| x - reach), centre.map(|x| x + reach)], |other| {
            let other = open[other];
            let Some(pairs) = (face < other).then(|| twin_points(mesh, [face, other])).flatten() else {
                return;
            };
            let is_undeclared = |&k: &usize| name(k) != UNNAMED && !request.interior.contains(name(k));
            match [face, other].into_iter().find(is_undeclared) {
                Some(undeclared) => _ = first_undeclared.get_or_insert(undeclared),
                None => {
                    welds.pairs.extend(pairs);
                    first_cut = first_cut.or((!is_in_blocks && name(face) == UNNAMED).then_some(face));
                }
            }
        });
    }
    welds.warnings.extend(first_cut.map(|face| {
        format!(
            "the mesh repeats its nodes along a cut with no name, as at {}. They are merged, so gas crosses it. If a \
             thin wall is meant, give [boundary.{UNNAMED}] the type \"wall\"",
            format_face_position(mesh, face)
        )
    }));
    welds.warnings.extend(first_undeclared.map(|face| {
        format!(
            "the boundary {:?} lies face to face with another, or with itself, at {}. If gas crosses it, as at a \
             wake cut, give it the type \"interior\"",
            name(face),
            format_face_position(mesh, face)
        )
    }));
    welds
}

fn distance<const D: usize>(mesh: &Mesh<D>, a: u32, b: u32) -> f64 {
    norm(&difference(&mesh.points[a as usize], &mesh.points[b as usize]))
}

fn tolerance<const D: usize>(mesh: &Mesh<D>, face: BoundaryFace) -> f64 {
    let (_, corners) = mesh.cells.get(face.cell as usize);
    let pairs = (1..corners.len()).flat_map(|a| (0..a).map(move |b| (corners[a], corners[b])));
    TOLERANCE * pairs.map(|(a, b)| distance(mesh, a, b)).fold(f64::INFINITY, f64::min)
}

/// The pairs of points, if two faces match corner for corner.
fn twin_points<const D: usize>(mesh: &Mesh<D>, faces: [usize; 2]) -> Option<Vec<[u32; 2]>> {
    let [one, other] = faces.map(|face| mesh.faces[face]);
    let reach = tolerance(mesh, one).min(tolerance(mesh, other));
    let twin = |a: u32| mesh.face_points(other).find(|&b| distance(mesh, a, b) <= reach).map(|b| [a, b]);
    let pairs: Vec<[u32; 2]> = mesh.face_points(one).map(twin).collect::<Option<_>>()?;
    (pairs.len() == mesh.face_points(other).len()).then_some(pairs)
}
