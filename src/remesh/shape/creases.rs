//! Finds the ridges of a geometry's facets, which may be long and thin, unlike those of a mesh.

use super::revolved::RevolvedParts;
use super::ridges::kink;
use super::surface::BoundarySurface;
use crate::numbers::{difference, dot};
use crate::remesh::simplex::combination;
use crate::tuning::facet_fit::{LEAST_RIDGE, PLAIN_RIDGE, RIDGE_SAGITTA};
use crate::tuning::shape::SHARP_ANGLE;
use std::collections::BTreeMap;

/// The facets on one side of an edge that show how finely the surface is cut there.
const SIDE_FACETS: usize = 7;
/// The edges by which the joint of two CAD faces is judged.
const JUDGED_EDGES: usize = 24;

/// How far an arc that turns as the surface does at this edge lies from the narrower of its two facets.
pub fn sagitta(surface: &BoundarySurface, edge: usize) -> f64 {
    let heights = surface.edges[edge].facets.iter().map(|&facet| surface.height(facet, edge));
    surface.dihedral(edge) * heights.fold(f64::INFINITY, f64::min) / 8.0
}

/// Adds the gentle ridges to the plain ones. An exporter keeps the sagitta of a smooth surface within a tolerance,
/// so an edge with a far larger one than its neighbours is a ridge, if it parts two regions.
pub fn add_creases(surface: &BoundarySurface, is_ridge: &mut [bool]) {
    let stands_out = |edge: usize| {
        let [from, to] = surface.ends(edge);
        let along = difference(&to, &from);
        // The ridge's own continuation must not count.
        let is_beside = |&other: &usize| {
            let middle = difference(&combination(&surface.ends(other), &[0.5, 0.5]), &from);
            other != edge
                && !is_ridge[other]
                && (-0.2..1.2).contains(&(dot(&middle, &along) / dot(&along, &along)))
        };
        surface.edges[edge].facets.iter().any(|&facet| {
            let seeds = [facet];
            let side = surface.spread(&seeds, |crossed, _| crossed != edge && !is_ridge[crossed]);
            let edges = side.take(SIDE_FACETS).flat_map(|facet| surface.edges_of[facet]).filter(is_beside);
            sagitta(surface, edge)
                > RIDGE_SAGITTA * edges.map(|other| sagitta(surface, other)).fold(0.0, f64::max)
        })
    };
    let is_crease =
        |edge: usize| is_ridge[edge] || (surface.dihedral(edge) > LEAST_RIDGE && stands_out(edge));
    let creases = Vec::from_iter((0..is_ridge.len()).map(is_crease));
    let regions = surface.regions(|edge| creases[edge]);
    for (edge, is_ridge) in surface.edges.iter().zip(is_ridge) {
        *is_ridge |= edge.facets.iter().any(|&facet| regions[facet] != regions[edge.facets[0]]);
    }
}

/// Adds the joints of CAD `faces` that are not tangent.
pub fn add_joints(surface: &BoundarySurface, faces: &[u32], is_ridge: &mut [bool]) {
    let (mut joints, mut is_border) = (BTreeMap::<[u32; 2], Vec<usize>>::new(), is_ridge.to_vec());
    for (index, edge) in surface.edges.iter().enumerate() {
        if let [a, b] = edge.facets[..]
            && faces[a] != faces[b]
        {
            joints.entry([faces[a].min(faces[b]), faces[a].max(faces[b])]).or_default().push(index);
            is_border[index] = true;
        }
    }
    let none = RevolvedParts::none(surface);
    for edges in joints.into_values() {
        let judged = Vec::from_iter(edges.iter().copied().step_by(edges.len().div_ceil(JUDGED_EDGES)));
        let is_kinked = |&&edge: &&usize| {
            surface.dihedral(edge) > SHARP_ANGLE
                || kink(surface, edge, &is_border, &none)
                    .is_some_and(|kink| kink.angle > if kink.is_certain { LEAST_RIDGE } else { PLAIN_RIDGE })
        };
        if 2 * judged.iter().filter(is_kinked).count() >= judged.len() {
            edges.into_iter().for_each(|edge| is_ridge[edge] = true);
        }
    }
}
