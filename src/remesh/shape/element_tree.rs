//! Finds the nearest of many curved elements.

use super::bezier::BezierElement;
use crate::remesh::box_tree::BoxTree;
use crate::remesh::simplex::{Point, bounding_box, distance};

pub struct ElementTree {
    pub elements: Vec<BezierElement>,
    tree: BoxTree,
    /// How far each element may lie from its flat one.
    bulges: Vec<f64>,
}

impl ElementTree {
    pub fn new(dimension: usize, elements: Vec<BezierElement>) -> ElementTree {
        let tree = BoxTree::new(dimension, elements.iter().map(|element| bounding_box(&element.control)));
        let bulge = |element: &BezierElement| {
            element.control.iter().map(|at| element.flat_distance(at)).fold(0.0, f64::max)
        };
        ElementTree { bulges: elements.iter().map(bulge).collect(), elements, tree }
    }

    pub fn nearest(
        &self,
        point: &Point,
        is_wanted: impl Fn(&BezierElement) -> bool,
    ) -> Option<(&BezierElement, Point)> {
        self.nearest_within(point, f64::INFINITY, is_wanted)
    }

    /// The nearest wanted element that is nearer than `reach`, and the weights of its nearest point.
    pub fn nearest_within(
        &self,
        point: &Point,
        reach: f64,
        is_wanted: impl Fn(&BezierElement) -> bool,
    ) -> Option<(&BezierElement, Point)> {
        let mut least = reach;
        let measure = |index: usize| {
            // The boxes of long, thin elements overlap by the hundred.
            let may_be_nearer =
                |element: &&BezierElement| element.flat_distance(point) - self.bulges[index] <= least;
            let element =
                Some(&self.elements[index]).filter(|element| is_wanted(element)).filter(may_be_nearer)?;
            let weights = element.nearest_weights(point);
            let gap = distance(&element.at(&weights), point);
            least = least.min(gap);
            Some((gap, (element, weights)))
        };
        self.tree.nearest(point, reach, measure).map(|(_, found)| found)
    }
}
