//! The load on a face, on the part of it below a plane, and along that plane.
//!
//! The pressure and its moment are both linear between the corners. The scheme lumps them to its nodes in the same
//! way, so the parts add up to the reported loads exactly.

use super::surface::{WallFace, WallSurface};
use crate::case::{Reference, Vector3};
use crate::numbers::{add_scaled, cross, difference, each, scaled, sum};
use crate::simulation::Coefficients;
use std::f64::consts::TAU;

/// The integral of each corner's shape function over a part of a facet, over the facet's whole size.
pub type CornerWeights = [f64; 3];

/// A force, and its moment.
#[derive(Clone, Copy, Default)]
pub struct Wrench {
    pub force: Vector3,
    pub moment: Vector3,
}

impl Wrench {
    /// This must be of the pressure above the reference's, and about its centre.
    pub fn coefficients(&self, reference: &Reference, dimension: usize) -> Coefficients {
        Coefficients::of_loads([self.force, self.moment], reference, dimension)
    }
}

/// A triangle, or a segment whose last corner is given twice.
pub struct WallFacet {
    pub corners: [usize; 3],
    pressures: [f64; 3],
    /// Where each corner's force acts.
    places: [Vector3; 3],
    /// Out of the gas, and as long as the facet is large.
    normal: Vector3,
    /// For a segment, what a unit of its length stands for at each end.
    depths: Option<[f64; 2]>,
}

impl WallFacet {
    pub fn all_of(surface: &WallSurface, face: &WallFace) -> impl Iterator<Item = WallFacet> {
        // The mean of a quadrilateral's two splits gives each corner its bilinear share, even if the face is warped.
        let (pieces, share): (&[[usize; 3]], f64) = match face.corners.len() {
            2 => (&[[0, 1, 1]], 1.0),
            3 => (&[[0, 1, 2]], 1.0),
            _ => (&[[0, 1, 2], [2, 3, 0], [1, 2, 3], [3, 0, 1]], 0.5),
        };
        pieces.iter().map(move |piece| {
            let corners = piece.map(|k| face.corners[k]);
            let places = corners.map(|point| surface.points[point].position);
            let [first, second] = [1, 2].map(|k| difference(&places[k], &places[0]));
            let (places, normal, depths) = match surface.dimension {
                3 => (places, scaled(&cross(&first, &second), 0.5 * share), None),
                // The radial part cancels round the axis.
                _ if surface.is_axisymmetric => {
                    let depths = [0, 1].map(|k| TAU * places[k][1]);
                    (places.map(|[x, ..]| [x, 0.0, 0.0]), [first[1], 0.0, 0.0], Some(depths))
                }
                _ => (places, [first[1], -first[0], 0.0], Some([1.0; 2])),
            };
            WallFacet { corners, pressures: piece.map(|k| face.pressures[k]), places, normal, depths }
        })
    }

    /// Adds the load of the pressure above `ambient` on a part of the facet, with its moment about `centre`.
    pub fn add_load(&self, total: &mut Wrench, part: &CornerWeights, ambient: f64, centre: &Vector3) {
        for ((weight, pressure), place) in part.iter().zip(self.pressures).zip(&self.places) {
            let size = weight * (pressure - ambient);
            add_scaled(&mut total.force, size, &self.normal);
            add_scaled(&mut total.moment, size, &cross(&difference(place, centre), &self.normal));
        }
    }

    pub fn whole(&self) -> CornerWeights {
        self.depths.map_or([1.0 / 3.0; 3], |depths| segment_up_to(depths, 1.0))
    }

    /// The part that is not above a plane, from the corners' `heights` over it.
    pub fn below(&self, heights: [f64; 3]) -> CornerWeights {
        let Some((lone, shares)) = crossing(heights) else {
            return if heights[0] > 0.0 { [0.0; 3] } else { self.whole() };
        };
        let (tip, part) = match self.depths {
            Some(depths) => (0, segment_up_to(depths, shares[0])),
            None => {
                let [a, b] = shares;
                (lone, scaled(&from_corner(lone, [3.0 - a - b, a, b]), a * b / 3.0))
            }
        };
        if heights[tip] > 0.0 { difference(&self.whole(), &part) } else { part }
    }

    /// The derivative of [`Self::below`] as the plane rises.
    pub fn rate(&self, heights: [f64; 3]) -> CornerWeights {
        let Some((lone, [a, b])) = crossing(heights) else { return [0.0; 3] };
        let rise = (heights[(lone + 2) % 3] - heights[lone]).abs();
        match self.depths {
            Some(depths) => scaled(&segment_density(depths, a), rise.recip()),
            None => scaled(&from_corner(lone, [2.0 - a - b, a, b]), a / rise),
        }
    }
}

/// The corner that is alone on its side of the plane, and how far the plane is along the two edges from it.
fn crossing(heights: [f64; 3]) -> Option<(usize, [f64; 2])> {
    let is_above = |k: usize| heights[k % 3] > 0.0;
    let lone = (0..3).find(|&k| is_above(k) != is_above(k + 1) && is_above(k) != is_above(k + 2))?;
    Some((lone, [1, 2].map(|step| heights[lone] / (heights[lone] - heights[(lone + step) % 3]))))
}

fn from_corner(first: usize, values: [f64; 3]) -> CornerWeights {
    each!(k => values[(k + 3 - first) % 3])
}

fn segment_density([first, last]: [f64; 2], share: f64) -> CornerWeights {
    scaled(&[1.0 - share, share, 0.0], first + share * (last - first))
}

/// Simpson's rule is exact here.
fn segment_up_to(depths: [f64; 2], share: f64) -> CornerWeights {
    let [start, middle, end] = [0.0, 0.5, 1.0].map(|part| segment_density(depths, part * share));
    scaled(&sum(&sum(&start, &end), &scaled(&middle, 4.0)), share / 6.0)
}
