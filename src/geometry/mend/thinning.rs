//! Removes the points of a surface that are far closer together than its mesh needs, and swaps the edges of slivers.
//!
//! Exporters leave facets hundreds of times as long as they are wide. Gmsh joins those into flat cells, if at all.

use crate::geometry::facets::{Facets, TaggedFacet, area_vector, centre, edges};
use crate::numbers::{add_scaled, cross, difference, distinct, dot, norm};
use crate::remesh::Point;
use crate::remesh::simplex::{angle_between, distance, longest_edge, unit};
use crate::tuning::mending::{MOST_LEAN, MOST_SHIFT, SHORT_EDGES};
use crate::tuning::shape::SHARP_ANGLE;

/// What thinning needs to know of the place of a point.
pub struct PointRules<'a> {
    pub size_at: &'a dyn Fn(&Point) -> f64,
    /// The distance to the true surface.
    pub gap_at: &'a dyn Fn(&Point) -> f64,
    /// Whether a point must stay, with all its facets.
    pub is_held: &'a dyn Fn(&Point) -> bool,
    /// Whether a facet is on a wall. The others are meshed anew from their rims, so their shapes do not count.
    pub is_wall: &'a dyn Fn(&TaggedFacet) -> bool,
}

struct ThinnedPoint {
    facets: Vec<u32>,
    /// The other ends of its ridges.
    ridges: Vec<u32>,
    /// Of the surface as it was. It means nothing on a ridge, or at a tip, which is held.
    normal: Point,
    size: f64,
    is_held: bool,
}

struct Thinning<'a> {
    surface: &'a mut Facets,
    points: Vec<ThinnedPoint>,
    rules: &'a PointRules<'a>,
}

/// The surface must be closed. Facets near one another may cross afterwards.
pub fn thin_out(surface: &mut Facets, rules: &PointRules) {
    let mut thinning = Thinning::new(surface, rules);
    for share in SHORT_EDGES {
        for from in 0..thinning.points.len() as u32 {
            let mut near = thinning.neighbours(from);
            near.retain(|&to| thinning.length(from, to) < share * thinning.points[from as usize].size);
            near.sort_by(|&a, &b| thinning.length(from, a).total_cmp(&thinning.length(from, b)));
            near.into_iter().any(|to| thinning.collapse(from, to));
        }
        for from in 0..thinning.points.len() as u32 {
            thinning
                .neighbours(from)
                .into_iter()
                .filter(|&to| to < from)
                .for_each(|to| thinning.swap(from, to));
        }
    }
    let kept = distinct(thinning.points.iter().flat_map(|point| &point.facets).map(|&k| k as usize));
    *surface = surface.select(kept);
}

impl<'a> Thinning<'a> {
    fn new(surface: &'a mut Facets, rules: &'a PointRules<'a>) -> Self {
        let point = |position: &Point| ThinnedPoint {
            facets: Vec::new(),
            ridges: Vec::new(),
            normal: [0.0; 3],
            size: (rules.size_at)(position),
            is_held: (rules.is_held)(position),
        };
        let mut points = Vec::from_iter(surface.points.iter().map(point));
        for (index, facet) in (0..).zip(&surface.list) {
            let corners = surface.corners(facet);
            for (k, point) in facet.corners.into_iter().enumerate() {
                let [next, last] = [1, 2].map(|step| difference(&corners[(k + step) % 3], &corners[k]));
                points[point as usize].facets.push(index);
                add_scaled(
                    &mut points[point as usize].normal,
                    angle_between(&next, &last),
                    &unit(&cross(&next, &last)),
                );
            }
        }
        for edge in edges(&surface.sides()) {
            let ([a, b], facets) =
                (edge[0].ends, [edge[0], edge[edge.len() - 1]].map(|side| surface.list[side.facet as usize]));
            let [first, second] = facets.map(|facet| area_vector(&surface.corners(&facet)));
            let is_bent = facets.iter().all(rules.is_wall) && angle_between(&first, &second) > SHARP_ANGLE;
            for (own, other) in [(a, b), (b, a)] {
                let point = &mut points[own as usize];
                point.is_held |=
                    edge.len() != 2 || !facets.iter().any(rules.is_wall) && facets[0].tag != facets[1].tag;
                point.ridges.extend((is_bent || facets[0].tag != facets[1].tag).then_some(other));
            }
        }
        points.iter_mut().for_each(|point| point.normal = unit(&point.normal));
        Thinning { surface, points, rules }
    }

    fn position(&self, point: u32) -> &Point {
        &self.surface.points[point as usize]
    }

    fn length(&self, a: u32, b: u32) -> f64 {
        distance(self.position(a), self.position(b))
    }

    fn facets_at(&self, point: u32) -> impl Iterator<Item = TaggedFacet> + Clone {
        self.points[point as usize].facets.iter().map(|&facet| self.surface.list[facet as usize])
    }

    fn neighbours(&self, point: u32) -> Vec<u32> {
        distinct(self.facets_at(point).flat_map(|facet| facet.corners).filter(|&other| other != point))
    }

    /// Whether a `new` facet keeps near the `old` one that it replaces, and leans no more against the surface.
    fn may_replace(&self, old: &TaggedFacet, new: &TaggedFacet) -> bool {
        let [before, after] = [old, new].map(|facet| unit(&area_vector(&self.surface.corners(facet))));
        let lean = |facet: &TaggedFacet, normal: &Point| {
            let smooth = facet
                .corners
                .iter()
                .map(|&k| &self.points[k as usize])
                .filter(|point| point.ridges.is_empty() && !point.is_held);
            smooth.map(|point| dot(&point.normal, normal)).fold(1.0, f64::min)
        };
        let least = MOST_LEAN.cos();
        dot(&before, &after) > least && lean(new, &after) >= lean(old, &before).min(least)
    }

    /// Whether the middle of a new edge is about as near to the true surface as its ends are.
    fn follows_surface(&self, ends: [u32; 2], size: f64) -> bool {
        let (ends, gap_at) = (self.surface.ends(ends), self.rules.gap_at);
        let excess = gap_at(&centre(&ends)) - MOST_SHIFT * size.min(distance(&ends[0], &ends[1]));
        excess < 0.0 || excess < 0.5 * (gap_at(&ends[0]) + gap_at(&ends[1]))
    }

    /// The height of a facet over its length.
    fn stoutness(&self, facet: &TaggedFacet) -> f64 {
        let corners = self.surface.corners(facet);
        norm(&area_vector(&corners)) / longest_edge(&corners).powi(2)
    }

    /// A point of a ridge goes only along it.
    fn collapse(&mut self, from: u32, to: u32) -> bool {
        let ThinnedPoint { ridges, size, is_held, .. } = &self.points[from as usize];
        let beyond = match ridges[..] {
            _ if *is_held => return false,
            [] => None,
            [a, b] if a == to || b == to => Some(if a == to { b } else { a }),
            _ => return false,
        };
        let (own, others) = (self.neighbours(from), self.neighbours(to));
        if own.iter().filter(|point| others.contains(point)).count() != 2
            || beyond.is_some_and(|k| others.contains(&k))
        {
            return false;
        }
        let moved = |facet: TaggedFacet| TaggedFacet {
            corners: facet.corners.map(|k| if k == from { to } else { k }),
            ..facet
        };
        let walls = self.facets_at(from).filter(self.rules.is_wall);
        let least = walls.clone().map(|facet| self.stoutness(&facet)).fold(0.1, f64::min);
        let kept = walls.filter(|facet| !facet.corners.contains(&to));
        let fits = |old: TaggedFacet| {
            self.may_replace(&old, &moved(old)) && self.stoutness(&moved(old)) > 0.5 * least
        };
        let on_walls = distinct(kept.clone().flat_map(|facet| facet.corners));
        let mut new_edges = on_walls.into_iter().filter(|point| *point != from && !others.contains(point));
        if !{ kept }.all(fits) || !new_edges.all(|other| self.follows_surface([other, to], *size)) {
            return false;
        }
        for index in std::mem::take(&mut self.points[from as usize].facets) {
            let facet = self.surface.list[index as usize];
            if facet.corners.contains(&to) {
                facet
                    .corners
                    .into_iter()
                    .for_each(|k| self.points[k as usize].facets.retain(|&other| other != index));
            } else {
                self.surface.list[index as usize] = moved(facet);
                self.points[to as usize].facets.push(index);
            }
        }
        for (end, other) in beyond.into_iter().flat_map(|beyond| [(beyond, to), (to, beyond)]) {
            self.points[end as usize].ridges.iter_mut().filter(|k| **k == from).for_each(|k| *k = other);
        }
        true
    }

    /// Joins the far corners of an edge's two facets, if that makes them stouter.
    fn swap(&mut self, a: u32, b: u32) {
        let at = |from: u32, to: u32| {
            let turned = |&index: &u32| {
                let TaggedFacet { corners, .. } = self.surface.list[index as usize];
                (0..3)
                    .find(|&k| [corners[k], corners[(k + 1) % 3]] == [from, to])
                    .map(|k| (index, corners[(k + 2) % 3]))
            };
            self.points[from as usize].facets.iter().find_map(turned)
        };
        let (Some((left, c)), Some((right, d))) = (at(a, b), at(b, a)) else { return };
        let old = [left, right].map(|index| self.surface.list[index as usize]);
        let new = [[a, d, c], [b, c, d]].map(|corners| TaggedFacet { corners, ..old[0] });
        let worst = |pair: &[TaggedFacet; 2]| self.stoutness(&pair[0]).min(self.stoutness(&pair[1]));
        let point = &self.points[a as usize];
        if point.is_held
            || self.points[b as usize].is_held
            || point.ridges.contains(&b)
            || !(self.rules.is_wall)(&old[0])
        {
            return;
        }
        // The stouter facet has the truer normal.
        let model = &old[usize::from(self.stoutness(&old[1]) > self.stoutness(&old[0]))];
        if worst(&new) < 1.05 * worst(&old)
            || !new.iter().all(|facet| self.may_replace(model, facet))
            || self.neighbours(c).contains(&d)
            || !self.follows_surface([c, d], point.size)
        {
            return;
        }
        [self.surface.list[left as usize], self.surface.list[right as usize]] = new;
        for (loser, gainer, index) in [(b, d, left), (a, c, right)] {
            self.points[loser as usize].facets.retain(|&other| other != index);
            self.points[gainer as usize].facets.push(index);
        }
    }
}
