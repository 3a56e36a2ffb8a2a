//! Finds which of many boxes hold a point, or lie near it.

use super::simplex::Point;
use crate::numbers::each;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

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

    /// The answer of `measure` with the least distance. That must be no less than the distance of its box.
    pub fn nearest<T>(
        &self,
        point: &Point,
        mut measure: impl FnMut(usize) -> Option<(f64, T)>,
    ) -> Option<(f64, T)> {
        let mut best: Option<(f64, T)> = None;
        for (index, lower_bound) in self.by_distance(point) {
            let least = best.as_ref().map_or(f64::INFINITY, |best| best.0);
            if lower_bound >= least {
                break;
            }
            best = measure(index).filter(|found| found.0 < least).or(best);
        }
        best
    }
}
