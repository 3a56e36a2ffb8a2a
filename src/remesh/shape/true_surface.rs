//! The surface of a geometry, which the walls of its meshes stand for.

use super::bezier::BezierElement;
use super::element_tree::ElementTree;
use crate::mesh::KdTree;
use crate::numbers::{add_scaled, difference, distinct, dot, inverse, scaled, sum};
use crate::remesh::simplex::{Point, box_diagonal, combination, distance, longest_edge, side_normal};
use crate::remesh::tensor::{IDENTITY, Spectrum, full, outer_square};
use crate::tuning::facet_fit::{NEAR_SURFACE, PARALLEL_PLANES, SAME_PLACE};
use crate::tuning::shape::{LEAST_FACING, SHARP_ANGLE};

const MOST_NEWTON_STEPS: usize = 6;

/// Its normals point out of the gas. Parts that overlap are whole here, so some of it may be hidden.
pub struct TrueSurface {
    pub dimension: usize,
    /// Each is tagged with its smooth patch.
    elements: ElementTree,
    corners: Vec<Point>,
    corner_tree: KdTree<3>,
    /// The diagonal of the box round it.
    pub extent: f64,
}

/// What one of a mesh's faces says of a place on it.
#[derive(Clone, Copy)]
pub struct SurfaceSide {
    /// A face that is on no patch stays flat.
    patch: Option<u32>,
    corner: Point,
    outward: Point,
}

impl SurfaceSide {
    pub fn of(corners: &[Point], patch: Option<u32>) -> SurfaceSide {
        SurfaceSide { patch, corner: corners[0], outward: side_normal(corners) }
    }
}

impl TrueSurface {
    pub fn new(dimension: usize, elements: Vec<BezierElement>, corners: Vec<Point>) -> TrueSurface {
        let extent = box_diagonal(elements.iter().flat_map(|element| &element.control));
        let corner_tree = KdTree::new(&corners);
        TrueSurface {
            dimension,
            elements: ElementTree::new(dimension, elements),
            corners,
            corner_tree,
            extent,
        }
    }

    /// The distance within which points are the same place.
    pub(super) fn tolerance(&self) -> f64 {
        SAME_PLACE * self.extent
    }

    pub fn elements(&self) -> &[BezierElement] {
        &self.elements.elements
    }

    /// The dimension, the number of corners, the corners, and a row for each element. Checkpoints store these.
    pub fn to_numbers(&self) -> Vec<f64> {
        let mut numbers = vec![self.dimension as f64, self.corners.len() as f64];
        numbers.extend(self.corners.as_flattened());
        numbers.extend(self.elements().iter().flat_map(BezierElement::row));
        numbers
    }

    /// The surface that gave these numbers, times `scale`.
    pub fn from_numbers(numbers: &[f64], scale: f64) -> Option<TrueSurface> {
        let (&[dimension, count], rest) = numbers.split_first_chunk()?;
        let (corners, rows) = rest.split_at_checked((count as usize).checked_mul(3)?)?;
        let element = |row| {
            let mut element = BezierElement::from_row(row);
            element.control = element.control.map(|point| scaled(&point, scale));
            element.squared_curvature =
                element.squared_curvature.map(|tensor| scaled(&tensor, scale.powi(-2)));
            element
        };
        let corners = corners.as_chunks().0.iter().map(|corner| scaled(corner, scale)).collect();
        Some(TrueSurface::new(dimension as usize, rows.as_chunks().0.iter().map(element).collect(), corners))
    }

    pub fn is_corner(&self, point: &Point) -> bool {
        let mut found = false;
        let region = [-1.0, 1.0].map(|sign| point.map(|x| x + sign * self.tolerance()));
        self.corner_tree.for_each_within(&region, |_| found = true);
        found
    }

    pub fn distance_to(&self, point: &Point) -> f64 {
        let nearest = self.elements.nearest(point, |_| true);
        nearest.map_or(f64::INFINITY, |(element, weights)| distance(&element.at(&weights), point))
    }

    /// The greatest curvature at the nearest place.
    pub fn curvature_near(&self, point: &Point) -> f64 {
        self.elements.nearest(point, |_| true).map_or(0.0, |(element, _)| {
            Spectrum::of(&element.squared_curvature[0], self.dimension).largest().max(0.0).sqrt()
        })
    }

    /// The patch that a mesh's face stands for, if the face lies on the surface.
    pub fn patch_under(&self, corners: &[Point]) -> Option<u32> {
        self.patch_within(corners, NEAR_SURFACE * longest_edge(corners))
    }

    /// The patch that fits a face best, among those within `reach` that face its way.
    pub fn patch_within(&self, corners: &[Point], reach: f64) -> Option<u32> {
        let (outward, centre) =
            (side_normal(corners), combination(corners, &[1.0 / corners.len() as f64; 3]));
        let faces_alike = |element: &BezierElement| dot(&element.normal, &outward) > LEAST_FACING;
        let gap = |point: &Point, is_wanted: &dyn Fn(&BezierElement) -> bool| {
            let (element, weights) = self.elements.nearest_within(point, reach, is_wanted)?;
            Some((distance(&element.at(&weights), point), element.tag))
        };
        let (least, nearest) = gap(&centre, &faces_alike)?;
        // Round-off alone tells which of several patches that coincide is the nearest.
        let earlier = |&patch: &u32| {
            let is_earlier = |element: &BezierElement| element.tag < patch && faces_alike(element);
            Some(self.elements.nearest_within(&centre, least + self.tolerance(), is_earlier)?.0.tag)
        };
        let insets = corners.iter().map(|corner| combination(&[*corner, centre], &[0.7, 0.3]));
        let near_corners = insets.filter_map(|point| Some(gap(&point, &faces_alike)?.1));
        let patches = distinct(near_corners.chain(std::iter::successors(Some(nearest), earlier)));
        if let [only] = patches[..] {
            return Some(only);
        }
        let misfit = |&patch: &u32| {
            let to_patch = |point| gap(point, &|element| element.tag == patch).map_or(reach, |(gap, _)| gap);
            // Of patches that coincide, the first must win for every face.
            corners.iter().chain([&centre]).map(to_patch).fold(self.tolerance(), f64::max)
        };
        patches
            .iter()
            .map(|patch| (misfit(patch), *patch))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, patch)| patch)
    }

    /// The place near `point` that lies on all the `sides`, by Newton's method on their tangent planes. The point
    /// stays if it is on no patch, or if they do not meet within `reach`.
    pub fn foot(&self, point: &Point, sides: &[SurfaceSide], reach: f64) -> Point {
        let mut distinct_sides = Vec::<SurfaceSide>::new();
        for side in sides {
            let is_alike =
                |known: &SurfaceSide| known.patch == side.patch && dot(&known.outward, &side.outward) > 0.5;
            if !distinct_sides.iter().any(is_alike) {
                distinct_sides.push(*side);
            }
        }
        if sides.iter().all(|side| side.patch.is_none()) || self.is_corner(point) {
            return *point;
        }
        let mut place = *point;
        for _ in 0..MOST_NEWTON_STEPS {
            let Some(planes) = Option::<Vec<_>>::from_iter(
                distinct_sides.iter().map(|side| self.tangent_plane(side, &place, reach)),
            ) else {
                return *point;
            };
            if let [(foot, _)] = planes[..] {
                return foot;
            }
            let (mut matrix, mut right) = (scaled(&IDENTITY, PARALLEL_PLANES.powi(2)), [0.0; 3]);
            for (foot, normal) in planes {
                add_scaled(&mut matrix, 1.0, &outer_square(&normal));
                add_scaled(&mut right, dot(&normal, &difference(&foot, &place)), &normal);
            }
            place = sum(&place, &inverse(full(&matrix)).0.map(|row| dot(&row, &right)));
        }
        // A plane of symmetry must stay exactly flat.
        for SurfaceSide { corner, outward, .. } in distinct_sides.iter().filter(|side| side.patch.is_none()) {
            let height = dot(outward, &difference(corner, &place));
            add_scaled(&mut place, height, outward);
        }
        if distance(&place, point) < NEAR_SURFACE * reach { place } else { *point }
    }

    fn tangent_plane(&self, side: &SurfaceSide, point: &Point, reach: f64) -> Option<(Point, Point)> {
        let Some(patch) = side.patch else { return Some((side.corner, side.outward)) };
        let is_wanted =
            |element: &BezierElement| element.tag == patch && dot(&element.normal, &side.outward) > 0.0;
        let (element, weights) = self.elements.nearest_within(point, NEAR_SURFACE * reach, is_wanted)?;
        Some((element.at(&weights), element.normal_at(&weights)))
    }

    /// Whether a patch has a ridge along this edge, whose two faces have these normals and centres.
    pub(super) fn is_folded(&self, patch: u32, ends: [Point; 2], faces: [(Point, Point); 2]) -> bool {
        let (middle, reach) = (combination(&ends, &[0.5, 0.5]), distance(&ends[0], &ends[1]));
        let sides = faces.map(|(outward, _)| SurfaceSide { patch: Some(patch), corner: middle, outward });
        let on_edge = self.foot(&middle, &sides, reach);
        let [first, second] = [0, 1].map(|k| {
            let beside = combination(&[on_edge, faces[k].1], &[0.98, 0.02]);
            self.tangent_plane(&sides[k], &beside, reach).map_or(faces[k].0, |(_, normal)| normal)
        });
        dot(&first, &second) < SHARP_ANGLE.cos()
    }
}
