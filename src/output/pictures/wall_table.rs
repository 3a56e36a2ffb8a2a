//! Finds a stored mesh's walls from the points in `surface.csv`, since a solution file names no boundaries.

use crate::mesh::Mesh;
use rustc_hash::FxHashMap;
use std::path::Path;

/// Puts each face whose corners all lie on one wall in a boundary of that name. Without a table, none moves.
pub fn mark_walls(mesh: &mut Mesh<3>, directory: &Path) {
    let table = std::fs::read_to_string(directory.join("surface.csv")).unwrap_or_default();
    // Both files hold every digit. Adding 0 makes −0 the same as 0.
    let key = |position: [f64; 3]| position.map(|x| (x + 0.0).to_bits());
    let mut walls_at: FxHashMap<_, Vec<u32>> = FxHashMap::default();
    for (name, position) in table.lines().filter_map(wall_point) {
        if mesh.boundary_names.last().is_none_or(|last| last != name) {
            mesh.boundary_names.push(name.to_owned());
        }
        walls_at.entry(key(position)).or_default().push(mesh.boundary_names.len() as u32 - 1);
    }
    for index in 0..mesh.faces.len() {
        let walls_of = |point: u32| walls_at.get(&key(mesh.position(point))).map_or(&[][..], Vec::as_slice);
        let corners = Vec::from_iter(mesh.face_points(mesh.faces[index]).map(walls_of));
        if let Some(&wall) = corners[0].iter().find(|wall| corners.iter().all(|walls| walls.contains(wall))) {
            mesh.faces[index].boundary = wall;
        }
    }
}

/// The wall's name as it is written, and the position. `None` for the header.
fn wall_point(row: &str) -> Option<(&str, [f64; 3])> {
    // Only the name can be quoted, and it may hold commas.
    let (name, rest) = row.split_at(row.rfind('"').map(|quote| quote + 1).or(row.find(','))?);
    let mut numbers = rest.split(',').skip(1).map(|word| word.parse().ok());
    Some((name, [numbers.next()??, numbers.next()??, numbers.next()??]))
}
