//! Gives two sides to a wall that lies inside the domain, by repeating its points.

use super::disjoint_sets::DisjointSets;
use super::format::format_centroid;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::faces::{FaceKey, face_key};
use crate::mesh::{BoundaryFace, Cells, Mesh};
use std::collections::{BTreeMap, BTreeSet};

/// The boundary of each inner face that is a wall.
pub type InnerWalls = BTreeMap<FaceKey, u32>;

/// Returns a warning if some faces keep all their points, so that gas still crosses them.
pub fn split<const D: usize>(mesh: &mut Mesh<D>, walls: &InnerWalls) -> MeshResult<Option<String>> {
    if walls.is_empty() {
        return Ok(None);
    }
    let mut is_on_wall = vec![false; mesh.points.len()];
    for &point in walls.keys().flatten() {
        is_on_wall.get_mut(point as usize).into_iter().for_each(|flag| *flag = true);
    }
    let key_of = |mesh: &Mesh<D>, face: BoundaryFace| face_key(&Vec::from_iter(mesh.face_points(face))).0;
    // Each use of a wall's point by a cell, and the cell's sides.
    let (mut uses, mut sides) = (Vec::new(), Vec::new());
    for (cell, (kind, points)) in (0..).zip(mesh.cells.iter()) {
        let before = uses.len();
        uses.extend(points.iter().filter(|&&point| is_on_wall[point as usize]).map(|&point| (point, cell)));
        let faces = (0..kind.faces().len() as u32).map(|side| BoundaryFace { cell, side, boundary: 0 });
        sides.extend(faces.filter(|_| uses.len() > before).map(|face| (key_of(mesh, face), face)));
    }
    uses.sort_unstable();
    sides.sort_unstable_by_key(|&(key, face)| (key, face.cell));
    let use_of = |point: u32, cell: u32| uses.binary_search(&(point, cell)).ok().map(|index| index as u32);

    // Cells keep sharing a point if gas can pass between them around it.
    let (mut sectors, mut wall_sides) = (DisjointSets::new(uses.len()), Vec::new());
    for shared in sides.chunk_by(|a, b| a.0 == b.0) {
        let &[(key, one), (_, other)] = shared else { continue };
        match walls.get(&key) {
            Some(&boundary) => wall_sides.push([one, other].map(|face| BoundaryFace { boundary, ..face })),
            None => {
                let pairs =
                    key.iter().filter_map(|&point| use_of(point, one.cell).zip(use_of(point, other.cell)));
                pairs.for_each(|(a, b)| sectors.join(a, b));
            }
        }
    }
    let mut copies: Vec<u32> = Vec::new();
    for (index, &(point, _)) in uses.iter().enumerate() {
        let root = sectors.root(index as u32) as usize;
        copies.push(match index.checked_sub(1) {
            _ if root < index => copies[root],
            Some(before) if uses[before].0 == point => {
                mesh.points.push(mesh.points[point as usize]);
                mesh.points.len() as u32 - 1
            }
            _ => point,
        });
    }
    let mut cells = Cells::default();
    for (cell, (kind, points)) in (0..).zip(mesh.cells.iter()) {
        let copy = |&point: &u32| use_of(point, cell).map_or(point, |index| copies[index as usize]);
        cells.push(kind, points.iter().map(copy));
    }
    mesh.cells = cells;

    let (parted, joined): (Vec<_>, Vec<_>) =
        wall_sides.into_iter().partition(|&[one, other]| key_of(mesh, one) != key_of(mesh, other));
    mesh.faces.extend(parted.into_iter().flatten());
    let bounding: BTreeSet<u32> = mesh.faces.iter().map(|face| face.boundary).collect();
    if let Some(&wall) = walls.values().find(|wall| !bounding.contains(wall)) {
        return Err(MeshError::new(format!(
            "the wall {:?} cannot have two sides: it has no node but on its rim, or it lies on no cell's side. Embed \
             it in the domain's mesh, with at least two cells across it",
            mesh.boundary_names[wall as usize]
        )));
    }
    let Some(&[first, _]) = joined.first() else { return Ok(None) };
    Ok(Some(format!(
        "gas still crosses {} faces of the two-sided wall {:?}, the first at {}, since all their nodes lie on its \
         rim. Refine the wall's mesh there",
        joined.len(),
        mesh.boundary_names[first.boundary as usize],
        format_centroid(&mesh.points, &Vec::from_iter(mesh.face_points(first)))
    )))
}
