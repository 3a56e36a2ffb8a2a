//! Quadrature along a straight line through a distributed mesh.

use super::element::gauss;
use super::isoparametric::{TOLERANCE, padded_box};
use crate::numbers::{cross, difference, dot, in_space, norm, scaled, shifted, sum};
use crate::parallel::Part;
use crate::tuning::off_body::{GAUSS_POINTS, SHORTEST_PIECE};
use std::array::from_fn;

/// Points, each with its weight in the mean along the line. The same on all ranks. Collective.
///
/// The line is cut wherever it crosses a face, and each piece has a Gauss rule. So it misses no cell, however thin,
/// and where the line leaves the mesh some points lie outside.
pub fn line_rule<const D: usize>(part: &Part<D>, from: [f64; D], to: [f64; D]) -> Vec<([f64; D], f64)> {
    let (world, own) = (part.halo.world(), crossings(part, from, to));
    let (start, count) = (world.offset(own.len() as u64) as usize, world.sum(own.len() as u64) as usize);
    let mut cuts = vec![0.0; count + 1];
    cuts[start..][..own.len()].copy_from_slice(&own);
    world.sum_each(&mut cuts);
    // The spare entry is the line's start.
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier < SHORTEST_PIECE);
    cuts.push(1.0);

    let (rule, mut samples) = (gauss(GAUSS_POINTS), Vec::new());
    for piece in cuts.windows(2) {
        let length = piece[1] - piece[0];
        for (place, weight) in &rule {
            let share = piece[0] + place * length;
            samples.push((from_fn(|k| from[k] + share * (to[k] - from[k])), weight * length));
        }
    }
    samples
}

/// The shares of the line's length at which it crosses the faces of this rank's cells.
fn crossings<const D: usize>(part: &Part<D>, from: [f64; D], to: [f64; D]) -> Vec<f64> {
    let along = in_space(&difference(&to, &from));
    let axes = axes_across::<D>(&along);
    let offset = |point: u32| in_space(&difference(&part.mesh.points[point as usize], &from));
    // Seen from its start, the line is the origin of a plane.
    let seen = |&point: &u32| axes.map(|axis| dot(&axis, &offset(point)));
    let (mut found, mut corners) = (Vec::new(), Vec::new());
    for cell in (0..part.mesh.cells.len()).filter(|&cell| part.owns_cell[cell]) {
        let (kind, points) = part.mesh.cells.get(cell);
        corners.clear();
        corners.extend(points.iter().map(seen));
        let [lower, upper] = padded_box(&corners);
        if (0..2).any(|k| lower[k] > 0.0 || upper[k] < 0.0) {
            continue;
        }
        for face in kind.faces() {
            let outline = Vec::from_iter(face.iter().map(|&corner| corners[corner]));
            for weights in weights_at_origin(&outline) {
                let shares =
                    face.iter().map(|&corner| dot(&offset(points[corner]), &along) / dot(&along, &along));
                found.push(shares.zip(weights).map(|(share, weight)| share * weight).sum());
            }
        }
    }
    found.retain(|share| (SHORTEST_PIECE..1.0 - SHORTEST_PIECE).contains(share));
    found
}

/// Two unit vectors across the line. In 2D the first lies in the plane.
fn axes_across<const D: usize>(along: &[f64; 3]) -> [[f64; 3]; 2] {
    let least = (0..3).min_by(|&a, &b| along[a].abs().total_cmp(&along[b].abs()));
    let first = cross(along, &shifted(&[0.0; 3], least.filter(|_| D == 3).unwrap_or(2), 1.0));
    [first, cross(along, &first)].map(|axis| scaled(&axis, norm(&axis).recip()))
}

/// The corners' weights wherever a face's outline covers the origin. A face along the line may have any or none,
/// since other faces cut the line at its ends.
fn weights_at_origin(outline: &[[f64; 2]]) -> Vec<[f64; 4]> {
    let mut found = match *outline {
        [[a, _], [b, _]] => vec![[b / (b - a), a / (a - b), 0.0, 0.0]],
        [a, b, c] => {
            let areas = [wedge(b, c), wedge(c, a), wedge(a, b), 0.0];
            vec![scaled(&areas, areas.iter().sum::<f64>().recip())]
        }
        [a, b, c, d] => bilinear_roots([a, b, c, d]).to_vec(),
        _ => unreachable!("a face has two to four corners"),
    };
    found.retain(|weights| weights.iter().all(|&weight| weight >= -TOLERANCE));
    found
}

/// A line can cross a warped face twice, so Newton's method would not do. Roots that do not exist are not finite.
fn bilinear_roots([a, b, c, d]: [[f64; 2]; 4]) -> [[f64; 4]; 2] {
    // The face is ruled by segments from (1 − u) a + u b to (1 − u) d + u c. Those in line with the origin solve a quadratic.
    let (near, far) = (difference(&b, &a), difference(&c, &d));
    let (square, linear, constant) = (wedge(near, far), wedge(a, far) + wedge(near, d), wedge(a, d));
    let pivot = -0.5 * (linear + (linear * linear - 4.0 * square * constant).sqrt().copysign(linear));
    [pivot / square, constant / pivot].map(|u| {
        let start = sum(&a, &scaled(&near, u));
        let ruling = difference(&sum(&d, &scaled(&far, u)), &start);
        let v = -dot(&start, &ruling) / dot(&ruling, &ruling);
        [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v]
    })
}

fn wedge(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}
