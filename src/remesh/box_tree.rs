//! Finds which of many boxes hold a point, or lie near it.

use super::simplex::Point;
use crate::numbers::each;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};

type IndexedBoxes<const D: usize> = RTree<GeomWithData<Rectangle<[f64; D]>, u32>>;

/// An R-tree. One of three dimensions would split a flat mesh at random along z.
pub enum BoxTree {
    Plane(IndexedBoxes<2>),
    Solid(IndexedBoxes<3>),
}

fn leading<const D: usize>(point: &Point) -> [f64; D] {
    each!(k => point[k])
}

fn load<const D: usize>(boxes: impl Iterator<Item = (usize, [Point; 2])>) -> IndexedBoxes<D> {
    let entry = |(index, [lower, upper]): (usize, [Point; 2])| {
        GeomWithData::new(Rectangle::from_corners(leading(&lower), leading(&upper)), index as u32)
    };
    RTree::bulk_load(boxes.map(entry).collect())
}

/// Selects the boxes that a segment meets.
struct SegmentProbe([Point; 2]);

impl<const D: usize> SelectionFunction<GeomWithData<Rectangle<[f64; D]>, u32>> for SegmentProbe {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; D]>) -> bool {
        let ([from, to], mut shared) = (self.0, [0.0_f64, 1.0_f64]);
        for k in 0..D {
            // Along a side of the box, these are not numbers, and change nothing.
            let [a, b] = [bounds.lower()[k], bounds.upper()[k]].map(|x| (x - from[k]) / (to[k] - from[k]));
            if !a.is_nan() && !b.is_nan() {
                shared = [shared[0].max(a.min(b)), shared[1].min(a.max(b))];
            }
        }
        shared[0] <= shared[1]
    }

    fn should_unpack_leaf(&self, leaf: &GeomWithData<Rectangle<[f64; D]>, u32>) -> bool {
        self.should_unpack_parent(&AABB::from_corners(leaf.geom().lower(), leaf.geom().upper()))
    }
}

impl BoxTree {
    /// From the lower and upper corner of each box. Empty boxes are never found.
    pub fn new(dimension: usize, boxes: impl Iterator<Item = [Point; 2]>) -> BoxTree {
        let boxes = boxes.enumerate().filter(|(_, [lower, upper])| lower[0] <= upper[0]);
        if dimension == 2 { BoxTree::Plane(load(boxes)) } else { BoxTree::Solid(load(boxes)) }
    }

    /// The first answer of `test` for a box that holds the point.
    pub fn find_at<T>(&self, point: &Point, mut test: impl FnMut(usize) -> Option<T>) -> Option<T> {
        match self {
            BoxTree::Plane(tree) => {
                tree.locate_all_at_point(leading(point)).find_map(|at| test(at.data as usize))
            }
            BoxTree::Solid(tree) => tree.locate_all_at_point(*point).find_map(|at| test(at.data as usize)),
        }
    }

    /// The boxes that the segment between the `ends` meets.
    pub fn along(&self, ends: [Point; 2]) -> Vec<usize> {
        let probe = SegmentProbe(ends);
        match self {
            BoxTree::Plane(tree) => {
                tree.locate_with_selection_function(probe).map(|at| at.data as usize).collect()
            }
            BoxTree::Solid(tree) => {
                tree.locate_with_selection_function(probe).map(|at| at.data as usize).collect()
            }
        }
    }

    /// Every box and its distance from the point, the nearest first.
    pub fn by_distance(&self, point: &Point) -> Box<dyn Iterator<Item = (usize, f64)> + '_> {
        match self {
            BoxTree::Plane(tree) => Box::new(
                tree.nearest_neighbor_iter_with_distance_2(leading(point))
                    .map(|(near, square)| (near.data as usize, square.sqrt())),
            ),
            BoxTree::Solid(tree) => Box::new(
                tree.nearest_neighbor_iter_with_distance_2(*point)
                    .map(|(near, square)| (near.data as usize, square.sqrt())),
            ),
        }
    }

    /// The answer of `measure` with the least distance, if that is below `reach`. It must be no less than the distance of its box.
    pub fn nearest<T>(
        &self,
        point: &Point,
        reach: f64,
        mut measure: impl FnMut(usize) -> Option<(f64, T)>,
    ) -> Option<(f64, T)> {
        let mut best: Option<(f64, T)> = None;
        for (index, lower_bound) in self.by_distance(point) {
            let least = best.as_ref().map_or(reach, |best| best.0);
            if lower_bound >= least {
                break;
            }
            best = measure(index).filter(|found| found.0 < least).or(best);
        }
        best
    }
}
