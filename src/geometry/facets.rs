//! Triangles with shared points, which need not make a valid surface.

use crate::mesh::DisjointSets;
use crate::numbers::{cross, difference, dot, norm};
use crate::remesh::simplex::{barycentric, bounding_box, combination, nearest_weights, side_normal};
use crate::remesh::{BoxTree, Point};
use rustc_hash::FxHashMap;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug)]
pub struct TaggedFacet {
    pub corners: [u32; 3],
    /// Whatever the pieces of the facet must inherit.
    pub tag: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Facets {
    pub points: Vec<Point>,
    pub list: Vec<TaggedFacet>,
}

/// An edge as one facet has it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FacetSide {
    /// The lower first.
    pub ends: [u32; 2],
    pub facet: u32,
    /// Whether the facet runs from the lower end to the higher.
    pub is_forward: bool,
}

impl FacetSide {
    /// In the facet's direction.
    pub fn directed(self) -> [u32; 2] {
        if self.is_forward { self.ends } else { [self.ends[1], self.ends[0]] }
    }
}

/// The sides of each edge, from the list that [`Facets::sides`] gives.
pub fn edges(sides: &[FacetSide]) -> impl Iterator<Item = &[FacetSide]> + Clone {
    sides.chunk_by(|a, b| a.ends == b.ends)
}

/// Twice the area, times the normal.
pub fn area_vector([a, b, c]: &[Point; 3]) -> Point {
    cross(&difference(b, a), &difference(c, a))
}

/// Whether two boxes are within `reach` of one another along each axis.
pub fn are_near(a: [Point; 2], b: [Point; 2], reach: f64) -> bool {
    (0..3).all(|k| a[0][k] <= b[1][k] + reach && b[0][k] <= a[1][k] + reach)
}

pub fn centre(corners: &[Point]) -> Point {
    combination(corners, &vec![1.0 / corners.len() as f64; corners.len()])
}

/// The point of a segment or a triangle that is nearest to `point`.
pub fn nearest_point(corners: &[Point], point: &Point) -> Point {
    combination(corners, &nearest_weights(corners, point))
}

/// The share of the way between the `ends` at which that line passes through a triangle, or a segment of the plane.
pub fn meeting(corners: &[Point], [from, to]: [Point; 2]) -> Option<f64> {
    let normal = side_normal(corners);
    let [start, end] = [from, to].map(|point| dot(&difference(&point, &corners[0]), &normal));
    let share = Some(start / (start - end)).filter(|_| start * end < 0.0)?;
    barycentric(corners, &combination(&[from, to], &[1.0 - share, share]))
        .iter()
        .all(|&weight| weight >= 0.0)
        .then_some(share)
}

impl Facets {
    pub fn corners(&self, facet: &TaggedFacet) -> [Point; 3] {
        facet.corners.map(|point| self.points[point as usize])
    }

    pub fn ends(&self, ends: [u32; 2]) -> [Point; 2] {
        ends.map(|point| self.points[point as usize])
    }

    /// Whether these points lie on the plane across the axis `cut`, if there is one.
    pub fn is_on_plane(&self, points: &[u32], cut: Option<usize>) -> bool {
        cut.is_some_and(|axis| points.iter().all(|&point| self.points[point as usize][axis] == 0.0))
    }

    pub fn bounds(&self) -> [Point; 2] {
        bounding_box(
            self.list.iter().flat_map(|facet| facet.corners).map(|point| &self.points[point as usize]),
        )
    }

    pub fn tree(&self) -> BoxTree {
        BoxTree::new(3, self.list.iter().map(|facet| bounding_box(&self.corners(facet))))
    }

    /// Sorted, so that those of one edge follow one another.
    pub fn sides(&self) -> Vec<FacetSide> {
        let of_facet = |(facet, &TaggedFacet { corners, .. }): (u32, &TaggedFacet)| {
            [0, 1, 2].map(|k| {
                let (from, to) = (corners[k], corners[(k + 1) % 3]);
                FacetSide { ends: [from.min(to), from.max(to)], facet, is_forward: from < to }
            })
        };
        let mut sides = Vec::from_iter((0..).zip(&self.list).flat_map(of_facet));
        sides.sort_unstable();
        sides
    }

    /// The facets of each region that hangs together at the edges for which `joins` holds.
    pub fn regions(&self, joins: impl Fn(&[FacetSide]) -> bool) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(self.list.len());
        for edge in edges(&self.sides()).filter(|edge| joins(edge)) {
            edge.iter().for_each(|side| sets.join(edge[0].facet, side.facet));
        }
        let mut members = Vec::from_iter((0..self.list.len()).map(|facet| (sets.root(facet as u32), facet)));
        members.sort_unstable();
        members
            .chunk_by(|a, b| a.0 == b.0)
            .map(|region| region.iter().map(|member| member.1).collect())
            .collect()
    }

    /// These facets alone, with only their own points.
    pub fn select(&self, facets: impl IntoIterator<Item = usize>) -> Facets {
        let (mut chosen, mut indices) = (Facets::default(), FxHashMap::default());
        for TaggedFacet { corners, tag } in facets.into_iter().map(|facet| self.list[facet]) {
            let corners = corners.map(|point| {
                *indices.entry(point).or_insert_with(|| {
                    chosen.points.push(self.points[point as usize]);
                    chosen.points.len() as u32 - 1
                })
            });
            chosen.list.push(TaggedFacet { corners, tag });
        }
        chosen
    }

    pub fn append(&mut self, other: &Facets) {
        let shifted = |facet: &TaggedFacet| TaggedFacet {
            corners: facet.corners.map(|k| k + self.points.len() as u32),
            ..*facet
        };
        self.list.extend(Vec::from_iter(other.list.iter().map(shifted)));
        self.points.extend(&other.points);
    }

    pub fn flip(&mut self) {
        self.list.iter_mut().for_each(|facet| facet.corners.swap(1, 2));
    }

    /// Positive if the normals of a closed surface point outward.
    pub fn volume(&self) -> f64 {
        let origin = centre(&self.bounds());
        let cone = |corners: [Point; 3]| dot(&area_vector(&corners), &difference(&corners[0], &origin));
        self.list.iter().map(|facet| cone(self.corners(facet))).sum::<f64>() / 6.0
    }

    /// How often the surface encloses a point, from the facets' solid angles.
    pub fn winding_number(&self, point: &Point) -> f64 {
        let half_angle = |facet: &TaggedFacet| {
            let [a, b, c] = self.corners(facet).map(|corner| difference(&corner, point));
            let [p, q, r] = [a, b, c].map(|arm| norm(&arm));
            dot(&a, &cross(&b, &c)).atan2(p * q * r + dot(&a, &b) * r + dot(&b, &c) * p + dot(&c, &a) * q)
        };
        self.list.iter().map(half_angle).sum::<f64>() / TAU
    }

    /// With outward normals. The sides' tags count up from `first_tag`.
    pub fn of_box(corners: [Point; 2], first_tag: u32) -> Facets {
        let points = (0..8).map(|k: usize| [0, 1, 2].map(|axis| corners[k >> axis & 1][axis])).collect();
        let sides = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        let halves = |(tag, [a, b, c, d]): (u32, [u32; 4])| {
            [[a, b, c], [a, c, d]].map(|corners| TaggedFacet { corners, tag })
        };
        Facets { points, list: (first_tag..).zip(sides).flat_map(halves).collect() }
    }
}
