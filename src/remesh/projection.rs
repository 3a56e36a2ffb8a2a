//! Moves the new points of a boundary onto its true shape, as far as the cells stay valid.

use super::piece::{RemeshedCell, RemeshedPiece, sides_of};
use super::shape::BoundaryShape;
use super::simplex::{EDGES, Point, distance, measure, side_normal};
use super::simplex_mesh::NO_TAG;
use crate::numbers::{add_scaled, difference, distinct, scaled, sum};
use crate::tuning::remeshing::{LEAST_VOLUME_SHARE, PROJECTION_HALVINGS, SPREADING_SWEEPS};

/// Where on the boundary a vertex belongs, and whether a shifted cell says so.
#[derive(Clone, Copy)]
enum BoundaryPlace {
    Inside,
    Patch { patch: u32, outward: Point, is_shifted: bool },
    Curve { curve: u32, is_shifted: bool },
}

/// `shift` takes a shifted cell back to its true place.
pub fn project_boundary(piece: &mut RemeshedPiece, dimension: usize, shape: &BoundaryShape, shift: &Point) {
    let places = places(piece, dimension);
    let step = |(vertex, place): (usize, &BoundaryPlace)| {
        let at = |is_shifted| sum(&piece.positions[vertex], &scaled(shift, f64::from(is_shifted)));
        match *place {
            _ if piece.kept[vertex].is_some() => Some([0.0; 3]),
            BoundaryPlace::Inside => None,
            BoundaryPlace::Patch { patch, outward, is_shifted } => {
                Some(difference(&shape.onto_patch(patch, &at(is_shifted), &outward), &at(is_shifted)))
            }
            BoundaryPlace::Curve { curve, is_shifted } => {
                Some(difference(&shape.onto_curve(curve, &at(is_shifted)), &at(is_shifted)))
            }
        }
    };
    let given: Vec<Option<Point>> = places.iter().enumerate().map(step).collect();
    let mut steps: Vec<Point> = given.iter().map(|step| step.unwrap_or_default()).collect();
    if !crushed(piece, dimension, &steps).is_empty() {
        spread_inward(piece, dimension, &given, &mut steps);
    }
    for round in 0.. {
        let stuck = crushed(piece, dimension, &steps);
        if stuck.is_empty() {
            break;
        }
        let factor = if round < PROJECTION_HALVINGS { 0.5 } else { 0.0 };
        stuck.into_iter().for_each(|vertex| steps[vertex] = scaled(&steps[vertex], factor));
    }
    piece.positions.iter_mut().zip(&steps).for_each(|(position, step)| *position = sum(position, step));
}

fn places(piece: &RemeshedPiece, dimension: usize) -> Vec<BoundaryPlace> {
    let mut places = vec![BoundaryPlace::Inside; piece.positions.len()];
    for &RemeshedCell { corners, is_shifted, patches, .. } in &piece.cells {
        for (side, patch) in sides_of(corners, dimension).zip(patches).filter(|&(_, patch)| patch != NO_TAG) {
            let outward = side_normal(&side.map(|vertex| piece.positions[vertex as usize])[..dimension]);
            side.iter()
                .for_each(|&k| places[k as usize] = BoundaryPlace::Patch { patch, outward, is_shifted });
        }
    }
    for &RemeshedCell { corners, is_shifted, curves, .. } in &piece.cells {
        for (edge, curve) in EDGES.into_iter().zip(curves).filter(|&(_, curve)| curve != NO_TAG) {
            edge.iter()
                .for_each(|&k| places[corners[k] as usize] = BoundaryPlace::Curve { curve, is_shifted });
        }
    }
    places
}

/// The vertices of the cells that the steps would all but flatten.
fn crushed(piece: &RemeshedPiece, dimension: usize, steps: &[Point]) -> Vec<usize> {
    let is_crushed = |corners: &[usize; 4]| {
        let volume = |share: f64| {
            measure(&corners.map(|k| sum(&piece.positions[k], &scaled(&steps[k], share)))[..=dimension])
        };
        corners.iter().any(|&k| steps[k] != [0.0; 3]) && volume(1.0) < LEAST_VOLUME_SHARE * volume(0.0)
    };
    distinct(piece.cells.iter().map(|cell| cell.corners.map(|k| k as usize)).filter(is_crushed).flatten())
}

/// Lets inner vertices follow their neighbours, the nearest most, so that a thin layer moves with the wall.
fn spread_inward(piece: &RemeshedPiece, dimension: usize, given: &[Option<Point>], steps: &mut [Point]) {
    for _ in 0..SPREADING_SWEEPS {
        let mut sums = vec![([0.0; 3], 0.0); steps.len()];
        for RemeshedCell { corners, .. } in &piece.cells {
            for edge in EDGES.into_iter().filter(|edge| edge[1] <= dimension) {
                let [a, b] = edge.map(|k| corners[k] as usize);
                let stiffness = distance(&piece.positions[a], &piece.positions[b]).powi(-2);
                for (to, from) in [(a, b), (b, a)] {
                    add_scaled(&mut sums[to].0, stiffness, &steps[from]);
                    sums[to].1 += stiffness;
                }
            }
        }
        for ((step, given), (total, stiffness)) in steps.iter_mut().zip(given).zip(sums) {
            *step = given.unwrap_or(scaled(&total, stiffness.max(f64::MIN_POSITIVE).recip()));
        }
    }
}
