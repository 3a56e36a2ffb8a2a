//! Warns if the mesh has several connected components, which are found by union-find.

use super::format::format_centroid;
use crate::mesh::Mesh;

pub fn warning<const D: usize>(mesh: &Mesh<D>) -> Option<String> {
    let mut parents: Vec<u32> = (0..mesh.points.len() as u32).collect();
    for (_, corners) in mesh.cells.iter() {
        for &corner in &corners[1..] {
            let (a, b) = (root(&mut parents, corners[0]), root(&mut parents, corner));
            parents[a.max(b) as usize] = a.min(b);
        }
    }
    let roots: Vec<u32> =
        (0..).zip(parents).filter(|(point, parent)| point == parent).map(|(point, _)| point).collect();
    let second = *roots.get(1)?;
    Some(format!(
        "the mesh is in {} pieces that share no node; the second holds the point {}. Check that regions share \
         their common boundaries, and that the inside of a body is not meshed",
        roots.len(),
        format_centroid(&mesh.points, &[second])
    ))
}

/// The lowest point of a component: the find operation, with path halving.
fn root(parents: &mut [u32], mut point: u32) -> u32 {
    while parents[point as usize] != point {
        parents[point as usize] = parents[parents[point as usize] as usize];
        point = parents[point as usize];
    }
    point
}
