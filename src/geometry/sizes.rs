//! The sizes of a first mesh: by the walls' curvature, sharp edges, thin parts and narrow gaps, and growing from there.

use super::facets::{Facets, area_vector, centre, edges, meeting};
use super::gas_region::BOX_TAG;
use super::octree::Cube;
use crate::numbers::{difference, dot, norm, scaled, sum};
use crate::remesh::simplex::{angle_between, bounding_box, combination, distance, side_normal};
use crate::remesh::{BoxTree, Point, TrueSurface};
use crate::tuning::first_mesh::*;
use crate::tuning::remeshing::NODES_PER_COMPLEXITY;
use crate::tuning::shape::SHARP_ANGLE;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The sizes are rounded to powers of this, so that the nearest sample of each size decides.
const SIZE_STEP: f64 = 1.4;

pub struct SizeField {
    dimension: usize,
    /// Each size, from the least, with the places that ask for it.
    classes: Vec<(f64, BoxTree)>,
    /// No size is less.
    floor: f64,
    /// A place of the least size.
    pub finest_place: Point,
}

/// The walls' segments or triangles, whose normals point out of the gas.
struct WallFaces<'a> {
    faces: &'a [Vec<Point>],
    tree: BoxTree,
}

impl SizeField {
    /// `sharp` has the convex ridges, and the tips as ridges of no length.
    pub fn of(faces: &[Vec<Point>], sharp: &[[Point; 2]], surface: &TrueSurface) -> SizeField {
        let (dimension, [lower, upper]) = (surface.dimension, bounding_box(faces.iter().flatten()));
        let (extent, kind) = (distance(&lower, &upper), dimension - 2);
        let [least, at_edges, largest] =
            [LEAST_SIZE, AT_EDGES, LARGEST_ON_WALL].map(|share| extent * share[kind]);
        let walls = WallFaces { faces, tree: BoxTree::new(dimension, faces.iter().map(bounding_box)) };
        let by_width = |point: &Point, outward: &Point| {
            let across = |way: f64, factor: f64| {
                factor * walls.depth(point, &scaled(outward, way), outward, largest / factor)
            };
            across(1.0, ACROSS[0]).min(across(-1.0, ACROSS[1])).max(at_edges)
        };
        // Neighbouring facets that face one way share a measure of the width.
        let (mut samples, mut widths) = (Vec::new(), FxHashMap::default());
        for face in faces {
            let by_curvature =
                (WALL_TURN[kind] / surface.curvature_near(&centre(face))).clamp(least, largest);
            let outward = side_normal(face);
            for place in spread_over(face, by_curvature.min(2.0 * at_edges)) {
                let key = (cell_of(&place, at_edges), cell_of(&outward, 1.0));
                samples.push((
                    place,
                    by_curvature.min(*widths.entry(key).or_insert_with(|| by_width(&place, &outward))),
                ));
            }
        }
        for ridge in sharp {
            samples.extend(spread_over(ridge, at_edges).into_iter().map(|place| (place, at_edges)));
        }
        let (mut places, mut seen) = (BTreeMap::<i32, Vec<Point>>::new(), FxHashSet::default());
        let size_of = |class: i32| largest * SIZE_STEP.powi(class);
        for (place, size) in samples {
            let class = (size / largest).log(SIZE_STEP).round() as i32;
            if seen.insert((class, cell_of(&place, size_of(class)))) {
                places.entry(class).or_default().push(place);
            }
        }
        let finest_place = places.values().next().map_or(lower, |places| places[0]);
        let class = |(class, places): (i32, Vec<Point>)| {
            (size_of(class), BoxTree::new(dimension, places.into_iter().map(|at| [at; 2])))
        };
        SizeField { dimension, classes: places.into_iter().map(class).collect(), floor: least, finest_place }
    }

    /// Those of the walls of the surface round the `gas`.
    pub fn of_facets(gas: &Facets, surface: &TrueSurface) -> SizeField {
        let walls = gas.select((0..gas.list.len()).filter(|&facet| gas.list[facet].tag < BOX_TAG));
        let mut sharp =
            Vec::from_iter(walls.points.iter().filter(|point| surface.is_corner(point)).map(|&tip| [tip; 2]));
        for edge in edges(&walls.sides()).filter(|edge| edge.len() == 2) {
            let [first, second] = [0, 1].map(|k| walls.corners(&walls.list[edge[k].facet as usize]));
            let is_convex = dot(&area_vector(&first), &difference(&centre(&second), &first[0])) > 0.0;
            if is_convex && angle_between(&area_vector(&first), &area_vector(&second)) > SHARP_ANGLE {
                sharp.push(walls.ends(edge[0].ends));
            }
        }
        let mut sizes = SizeField::of(
            &Vec::from_iter(walls.list.iter().map(|facet| walls.corners(facet).to_vec())),
            &sharp,
            surface,
        );
        while sizes.takes_too_many_nodes(gas.bounds()) {
            sizes.floor *= SIZE_STEP.sqrt();
        }
        sizes
    }

    fn takes_too_many_nodes(&self, bounds: [Point; 2]) -> bool {
        let fineness = |cube: &Cube| cube.width / self.size_at(&cube.centre());
        let mut nodes = 0.0;
        Cube::leaves(bounds, |cube| fineness(cube) > SEED_SPACING[0]).any(|cube| {
            nodes += NODES_PER_COMPLEXITY[1] * fineness(&cube).powi(3);
            nodes > MOST_NODES
        })
    }

    /// A sample stands for the wall within about its own size.
    pub fn size_at(&self, point: &Point) -> f64 {
        let mut least = f64::INFINITY;
        for (size, places) in self.classes.iter() {
            let Some((_, distance)) =
                places.by_distance(point).next().filter(|_| size.max(self.floor) < least)
            else {
                break;
            };
            least = least.min(size + GROWTH[self.dimension - 2] * (distance - 0.7 * size).max(0.0));
        }
        least.max(self.floor)
    }
}

impl WallFaces<'_> {
    /// How far along `direction` a face lies that is turned against the normal `outward`, up to `reach`.
    fn depth(&self, point: &Point, direction: &Point, outward: &Point, reach: f64) -> f64 {
        let ray = [*point, sum(point, &scaled(direction, reach))];
        let opposed = self.tree.along(ray).into_iter().map(|face| &self.faces[face]);
        let opposed = opposed.filter(|corners| dot(&side_normal(corners), outward) < -0.7);
        reach * opposed.filter_map(|corners| meeting(corners, ray)).fold(1.0, f64::min)
    }
}

fn cell_of(point: &Point, width: f64) -> [i64; 3] {
    point.map(|x| (x / width).round() as i64)
}

/// Places on a segment or a triangle, about `step` apart, in rows along its longest edge.
fn spread_over(corners: &[Point], step: f64) -> Vec<Point> {
    let corner = |k: usize| corners[k % corners.len()];
    let length = |k: &usize| distance(&corner(*k), &corner(k + 1));
    let first = (0..corners.len()).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0);
    let [from, to, apex] = [0, 1, 2].map(|k| corner(first + k));
    let shares = |length: f64| {
        let count = (length / step).ceil().max(1.0);
        (0..count as usize).map(move |k| (k as f64 + 0.5) / count)
    };
    let height = norm(&area_vector(&[from, to, apex])) / length(&first);
    let row = |up: f64| {
        let up = if corners.len() == 3 { up } else { 0.0 };
        let place = move |along: f64| {
            combination(&[from, to, apex], &[(1.0 - up) * (1.0 - along), (1.0 - up) * along, up])
        };
        shares((1.0 - up) * length(&first)).map(place)
    };
    shares(height).flat_map(row).collect()
}
