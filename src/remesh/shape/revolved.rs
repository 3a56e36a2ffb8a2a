//! Finds the parts of a surface that are bodies of revolution. Near a slender tip a few facets span the whole body,
//! so no local fit can tell its shape, but an axis found further back can.

use super::profile::{RevolvedBand, RevolvedProfile};
use super::revolved_part::{RevolvedPart, guess_axes};
use super::surface::BoundarySurface;
use crate::numbers::{dot, norm, scaled};
use crate::remesh::simplex::{Point, combination, unit};
use crate::tuning::shape::*;
use rustc_hash::FxHashSet;

pub struct RevolvedParts {
    profiles: Vec<RevolvedProfile>,
    /// For each facet on one, the profile and its first and last piece.
    of_facet: Vec<Option<(usize, [usize; 2])>>,
}

impl RevolvedParts {
    pub fn none(surface: &BoundarySurface) -> RevolvedParts {
        RevolvedParts { profiles: Vec::new(), of_facet: vec![None; surface.facets.len()] }
    }

    /// A part has one boundary name, and no facet of a plane.
    pub fn find(surface: &BoundarySurface, boundaries: &[u32], is_plane: &[bool]) -> RevolvedParts {
        let joins = |edge: usize| {
            let facets = &surface.edges[edge].facets;
            surface.dihedral(edge) < FOLD_ANGLE
                && boundaries[facets[0]] == boundaries[facets[1]]
                && facets.iter().all(|&facet| !is_plane[facet])
        };
        let joins: Vec<bool> = (0..surface.edges.len()).map(joins).collect();
        let mut found = RevolvedParts::none(surface);
        found.add_parts(surface, &joins, |_| true);

        // The points of a wing would hide the axis of its rounded tip.
        let is_bent = |&edge: &usize| joins[edge] && surface.dihedral(edge) > TIP_ANGLE;
        let bent: FxHashSet<u32> =
            (0..joins.len()).filter(is_bent).flat_map(|edge| surface.edges[edge].ends).collect();
        found.add_parts(surface, &joins, |facet| {
            surface.facets[facet].iter().all(|point| bent.contains(point))
        });
        found
    }

    /// `joins` tells which edges a part may cross.
    fn add_parts(&mut self, surface: &BoundarySurface, joins: &[bool], is_eligible: impl Fn(usize) -> bool) {
        let mut is_tried = vec![false; self.of_facet.len()];
        for edge in (0..joins.len()).filter(|&edge| joins[edge] && surface.dihedral(edge) > COARSE_ANGLE) {
            let is_free = |facet: usize| self.of_facet[facet].is_none() && is_eligible(facet);
            let seed = surface.edges[edge].facets[0];
            if is_tried[seed] || !is_free(seed) {
                continue;
            }
            let gather = |seeds: &[usize], count: usize| -> Vec<usize> {
                surface.spread(seeds, |edge, next| joins[edge] && is_free(next)).take(count).collect()
            };
            let near = gather(&[seed], SEED_FACETS);
            near[..near.len().div_ceil(2)].iter().for_each(|&facet| is_tried[facet] = true);
            let fit = |axis, facets: &[usize]| RevolvedPart::among(surface, facets, joins, axis);
            let parts = guess_axes(surface, &near).into_iter().filter_map(|axis| fit(axis, &near));
            let Some(mut part) = parts.max_by_key(|part| part.facets.len()) else { continue };
            while let Some(wider) = fit(part.profile.axis, &gather(&part.facets, 2 * part.facets.len()))
                .filter(|wider| wider.facets.len() >= part.facets.len())
            {
                let last = std::mem::replace(&mut part, wider);
                if part.facets.len() as f64 <= LEAST_GROWTH * last.facets.len() as f64 {
                    break;
                }
            }
            part.annex(surface, |edge, next| joins[edge] && self.of_facet[next].is_none());
            for facet in part.facets {
                let pieces = part.profile.pieces_under(&surface.corners(facet));
                self.of_facet[facet] = Some((self.profiles.len(), pieces));
            }
            self.profiles.push(part.profile);
        }
    }

    pub fn band(&self, facet: usize) -> Option<RevolvedBand<'_>> {
        self.of_facet[facet].map(|(profile, pieces)| self.profiles[profile].band(pieces))
    }

    /// The outward normal halfway along an edge of a facet, if that is on a part.
    pub fn normal(&self, surface: &BoundarySurface, facet: usize, edge: usize) -> Option<Point> {
        let band = self.band(facet)?;
        let mean = combination(&surface.ends(edge).map(|end| band.gradient(&end)), &[0.5; 2]);
        Some(unit(&scaled(&mean, dot(&mean, &surface.normals[facet]))))
    }

    /// Whether the point is on a part, and off its axis.
    pub fn is_regular(&self, surface: &BoundarySurface, point: u32) -> bool {
        surface.facets_at[&point].iter().any(|&facet| {
            self.band(facet).is_some_and(|band| {
                let radius = |point: u32| norm(&band.profile.axis.split(&surface.position(point)).1);
                surface.facets[facet].iter().all(|&other| radius(point) > TIP_GRADIENT * radius(other))
            })
        })
    }

    /// Whether an edge within a part is a ridge. None for any other edge.
    pub fn is_ridge(&self, surface: &BoundarySurface, edge: usize) -> Option<bool> {
        let &[a, b] = &surface.edges[edge].facets[..] else { return None };
        let ((first, one), (second, other)) = self.of_facet[a].zip(self.of_facet[b])?;
        let (profile, later) = (&self.profiles[first], one[0].max(other[0]));
        let is_at_knot = later > one[1].min(other[1]) && profile.axis.is_ring(&surface.ends(edge));
        (first == second && surface.dihedral(edge) < FOLD_ANGLE)
            .then(|| is_at_knot && profile.has_corner_before(later))
    }
}
