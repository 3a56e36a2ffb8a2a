//! Warns if the mesh has several connected components.

use super::disjoint_sets::DisjointSets;
use super::format::format_centroid;
use crate::mesh::Mesh;

pub fn warning<const D: usize>(mesh: &Mesh<D>) -> Option<String> {
    let mut pieces = DisjointSets::new(mesh.points.len());
    for (_, corners) in mesh.cells.iter() {
        corners[1..].iter().for_each(|&corner| pieces.join(corners[0], corner));
    }
    let roots: Vec<u32> =
        (0..mesh.points.len() as u32).filter(|&point| pieces.root(point) == point).collect();
    let second = *roots.get(1)?;
    Some(format!(
        "the mesh is in {} pieces that share no node; the second holds the point {}. Check that regions share \
         their common boundaries, and that the inside of a body is not meshed",
        roots.len(),
        format_centroid(&mesh.points, &[second])
    ))
}
