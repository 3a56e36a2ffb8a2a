//! Moves points of the boundary onto curved walls, as far as their cells allow, and alike on any number of ranks.

use super::World;
use super::submesh::Submesh;
use crate::mesh::{Mesh, jacobians};
use crate::numbers::{difference, distinct, each, in_space, scaled, sum};
use std::collections::BTreeMap;

/// No cell keeps less than this share of its Jacobian.
const LEAST_JACOBIAN: f64 = 0.2;
/// A move is halved this many times before it is given up.
const HALVINGS: i32 = 4;

pub trait CurvedWalls {
    /// The place on the walls for a point of these faces, whose corners turn about their outward normals.
    fn place(&self, point: &[f64; 3], faces: &[Vec<[f64; 3]>]) -> [f64; 3];
}

/// Only the owner of a point holds all its faces and cells, so it decides. Collective.
pub fn move_onto_walls<const D: usize>(
    world: World,
    submesh: &mut Submesh<D>,
    walls: &dyn CurvedWalls,
    may_move: &[bool],
) {
    let is_owned = |point: usize| submesh.labels[point].owner as usize == world.rank();
    let mut moves = wanted_moves(&submesh.mesh, walls, |point| may_move[point] && is_owned(point));
    let (start, ghosts) =
        (submesh.mesh.points.clone(), Vec::from_iter((0..may_move.len()).filter(|&point| !is_owned(point))));
    let mut points = start.clone();
    loop {
        for (&point, &(step, halvings)) in &moves {
            let share = if halvings > HALVINGS { 0.0 } else { 0.5_f64.powi(halvings) };
            points[point] = sum(&start[point], &scaled(&step, share));
        }
        let queries = ghosts.iter().map(|&ghost| submesh.labels[ghost]).map(|at| (at.owner as usize, at.id));
        let places = world.ask(queries, |id| points[submesh.find_point(id)]);
        ghosts.iter().zip(places).for_each(|(&ghost, place)| points[ghost] = place);

        let mut crushed = Vec::new();
        for (kind, corners) in submesh.mesh.cells.iter() {
            if corners.iter().any(|&corner| points[corner as usize] != start[corner as usize]) {
                let mut pairs = jacobians(kind, corners, &start).zip(jacobians(kind, corners, &points));
                if pairs.any(|(before, after)| after < LEAST_JACOBIAN * before) {
                    crushed.extend(corners.iter().map(|&corner| corner as usize));
                }
            }
        }
        crushed.retain(|point| moves.get(point).is_some_and(|&(_, halvings)| halvings <= HALVINGS));
        if !world.any(!crushed.is_empty()) {
            break;
        }
        for point in distinct(crushed) {
            moves.entry(point).and_modify(|(_, halvings)| *halvings += 1);
        }
    }
    submesh.mesh.points = points;
}

/// The step of each point that has one, and the number of times that it was halved.
fn wanted_moves<const D: usize>(
    mesh: &Mesh<D>,
    walls: &dyn CurvedWalls,
    is_moved: impl Fn(usize) -> bool,
) -> BTreeMap<usize, ([f64; D], i32)> {
    let mut faces_at = BTreeMap::<usize, Vec<_>>::new();
    for &face in &mesh.faces {
        let corners = Vec::from_iter(mesh.face_points(face).map(|point| mesh.position(point)));
        for point in mesh.face_points(face).map(|point| point as usize).filter(|&point| is_moved(point)) {
            faces_at.entry(point).or_default().push(corners.clone());
        }
    }
    let step = |(point, faces): (usize, Vec<_>)| {
        let place = walls.place(&in_space(&mesh.points[point]), &faces);
        let step: [f64; D] = difference(&each!(k => place[k]), &mesh.points[point]);
        (step != [0.0; D]).then_some((point, (step, 0)))
    };
    faces_at.into_iter().filter_map(step).collect()
}
