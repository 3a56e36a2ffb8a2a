//! How the walls of a 3D mesh lie in the flow: which of them make a body, and which way it faces.
//!
//! It goes by the shape and the flow alone, since a case need not have a `[reference]`.

use super::interval::Interval;
use super::scene::PictureScene;
use super::section::mesh_bounds;
use super::skin::wetted_area;
use crate::numbers::{add_scaled, norm};
use std::array::from_fn;

/// Walls that cover this share of the domain along two axes enclose the gas, like a duct or the ground.
const SPANNING: f64 = 0.9;
/// Walls are flat, like a wing, if they show this many times as much area from above as from the side.
const FLATNESS: f64 = 1.5;
/// The gas round a body is a stream if it has this share of the greatest speed. That round a jet has less.
const STREAMING: f64 = 0.15;
/// The least slope of the stream that counts as incidence.
const INCIDENCE: f64 = 2e-3;
/// Shares of an area or of a range of pressure below which two sides count as alike.
const LOPSIDED: f64 = 0.02;
/// The share of the domain's size within which two positions are the same.
const CONTACT: f64 = 1e-6;

pub struct WallLayout {
    /// For each boundary, whether it is a part of the body or, if there is none, a wall.
    pub chosen: Vec<bool>,
    pub is_body: bool,
    /// Whether it is a body in a stream.
    pub is_immersed: bool,
    pub bounds: [Interval; 3],
    /// Along each axis, whether the walls reach the domain's low and high end, as a half model does.
    pub reaches: [[bool; 2]; 3],
    /// The axes nearest to the stream, to a wing's span, and to its lift.
    pub aft: usize,
    pub side: usize,
    pub up: usize,
    pub is_flat: bool,
    /// The area that the walls show along each axis, from both ends together.
    pub shown_area: [f64; 3],
    /// For each axis, the sign of the end that shows the most: upstream, the wetted side, or the suction side.
    pub best_end: [f64; 3],
}

impl WallLayout {
    /// Collective. `None` in 2D, and without walls.
    pub fn of<const D: usize>(scene: &PictureScene<D>) -> Option<WallLayout> {
        if D == 2 {
            return None;
        }
        let (domain, boxes) = (mesh_bounds(scene.world, scene.mesh), wall_boxes(scene));
        let encloses = |bounds: &[Interval; 3]| {
            (0..3).filter(|&k| bounds[k].length() > SPANNING * domain[k].length()).count() >= 2
        };
        let bounds_of = |chosen: &[bool]| -> [Interval; 3] {
            let boxes = || boxes.iter().zip(chosen).filter(|(_, chosen)| **chosen);
            from_fn(|k| Interval::of(boxes().flat_map(|(bounds, _)| [bounds[k].low, bounds[k].high])))
        };
        let inner: Vec<bool> =
            boxes.iter().map(|bounds| !bounds[0].is_empty() && !encloses(bounds)).collect();
        let is_body = inner.contains(&true) && !encloses(&bounds_of(&inner));
        let chosen = if is_body { inner } else { scene.is_wall.to_vec() };
        let bounds = Some(bounds_of(&chosen)).filter(|bounds| !bounds[0].is_empty())?;

        let is_nil = |k: usize, length: f64| length.abs() <= CONTACT * domain[k].length();
        let reaches: [_; 3] = from_fn(|k| {
            [bounds[k].low - domain[k].low, bounds[k].high - domain[k].high].map(|gap| is_nil(k, gap))
        });
        let (stream, sides) = (outer_velocity(scene), FacingSums::of(scene, &chosen));
        let shown_area = sides.areas.map(|[low, high]| low + high);
        let aft = [1, 2]
            .into_iter()
            .fold(0, |best, k| if stream[k].abs() > stream[best].abs() + CONTACT { k } else { best });

        // Each rule says whether one axis across the stream suits a slice's normal better than the other.
        let is_ground = |k: usize| boxes.iter().any(|wall| encloses(wall) && is_nil(k, wall[k].length()));
        let is_edge_on = |a: usize, b: usize| FLATNESS * shown_area[a] < shown_area[b];
        let is_upright = |a: usize, b: usize| is_ground(b) && !is_ground(a);
        let is_cut = |a: usize, b: usize| reaches[a].contains(&true) && !reaches[b].contains(&true);
        let holds_stream = |a: usize, b: usize| {
            2.0 * stream[a].abs() + INCIDENCE * norm(&stream) + CONTACT < stream[b].abs()
        };
        let rules: [&dyn Fn(usize, usize) -> bool; 4] = [&is_edge_on, &is_upright, &is_cut, &holds_stream];
        let orders = [[[2, 1], [1, 2]], [[2, 0], [0, 2]], [[1, 0], [0, 1]]][aft];
        let [side, up] =
            rules.iter().find_map(|rule| orders.into_iter().find(|&[a, b]| rule(a, b))).unwrap_or(orders[0]);

        let is_flat = is_edge_on(side, up);
        let mut best_end = [0.0; 3];
        best_end[aft] = if stream[aft] < -CONTACT { 1.0 } else { -1.0 };
        best_end[up] = sides.wetted_end(up).or(sides.suction_end(up).filter(|_| is_flat)).unwrap_or(1.0);
        // From this end the stream runs to the right.
        let handedness = if (aft + 1) % 3 == up { -1.0 } else { 1.0 };
        best_end[side] = sides.wetted_end(side).unwrap_or(handedness * best_end[aft]);
        let is_immersed = is_body && norm(&stream) > STREAMING;
        Some(WallLayout {
            chosen,
            is_body,
            is_immersed,
            bounds,
            reaches,
            aft,
            side,
            up,
            is_flat,
            shown_area,
            best_end,
        })
    }
}

/// Collective: the bounding box of each boundary; empty unless it is a wall.
fn wall_boxes<const D: usize>(scene: &PictureScene<D>) -> Vec<[Interval; 3]> {
    let mut boxes = vec![[Interval::EMPTY; 3]; scene.is_wall.len()];
    for face in scene.faces_on(scene.is_wall) {
        for corner in scene.corners(face) {
            boxes[face.boundary as usize].iter_mut().zip(corner).for_each(|(bounds, x)| bounds.include(x));
        }
    }
    boxes.into_iter().map(|bounds| Interval::global_union(bounds, scene.world)).collect()
}

/// Collective: the mean velocity on the boundaries other than walls, over the greatest speed anywhere.
fn outer_velocity<const D: usize>(scene: &PictureScene<D>) -> [f64; 3] {
    let mut sums = [0.0; 4];
    for face in scene.faces().filter(|face| !scene.is_wall[face.boundary as usize]) {
        let [x, y, z] = from_fn(|k| scene.mean(face, |point| scene.velocity[point][k]));
        add_scaled(&mut sums, norm(&wetted_area(scene.corners(face))), &[x, y, z, 1.0]);
    }
    scene.world.sum_each(&mut sums);
    let fastest = scene.world.max(Interval::of(scene.velocity.iter().map(norm)).high);
    from_fn(|k| Some(sums[k] / (sums[3] * fastest)).filter(|share| share.is_finite()).unwrap_or(0.0))
}

/// Integrals over the walls that face the low and the high end of each axis.
struct FacingSums {
    areas: [[f64; 2]; 3],
    forces: [[f64; 2]; 3],
    pressures: Interval,
}

impl FacingSums {
    /// Collective.
    fn of<const D: usize>(scene: &PictureScene<D>, chosen: &[bool]) -> FacingSums {
        let (mut areas, mut forces, mut pressures) = ([[0.0; 2]; 3], [[0.0; 2]; 3], Interval::EMPTY);
        for face in scene.faces_on(chosen) {
            let pressure = scene.mean(face, |point| scene.pressure[point]);
            pressures.include(pressure);
            for (k, area) in wetted_area(scene.corners(face)).into_iter().enumerate() {
                areas[k][usize::from(area > 0.0)] += area.abs();
                forces[k][usize::from(area > 0.0)] += area.abs() * pressure;
            }
        }
        scene.world.sum_each(areas.as_flattened_mut());
        scene.world.sum_each(forces.as_flattened_mut());
        FacingSums { areas, forces, pressures: Interval::global_union([pressures], scene.world)[0] }
    }

    /// `None` for a closed body, which shows as much to either end.
    fn wetted_end(&self, axis: usize) -> Option<f64> {
        let ([low, high], all) = (self.areas[axis], self.areas.as_flattened().iter().sum::<f64>());
        ((high - low).abs() > LOPSIDED * all).then_some((high - low).signum())
    }

    fn suction_end(&self, axis: usize) -> Option<f64> {
        let [low, high] = [0, 1].map(|end| self.forces[axis][end] / self.areas[axis][end]);
        ((low - high).abs() > LOPSIDED * self.pressures.non_degenerate().length())
            .then_some((low - high).signum())
    }
}
