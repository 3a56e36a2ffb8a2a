//! The smooth surface through the points of a geometry's facets, or of its outline.

use super::bezier::BezierElement;
use super::creases::{add_creases, add_joints, sagitta};
use super::curves::{FittedCurves, fit_curves};
use super::quadric::QuadricFit;
use super::surface::BoundarySurface;
use super::surface_patches::{corner_angle, curve_facets, find_apexes, fit_at};
use crate::numbers::{add_scaled, cross, difference, dot, norm, scaled, sum};
use crate::remesh::simplex::{Point, box_diagonal, combination, distance, longest_edge, unit};
use crate::remesh::tensor::{Spectrum, Tensor, outer_square};
use crate::tuning::facet_fit::{FITTED_ASPECT_RATIO, LEAST_RADIUS, MOST_BULGE, USUAL_SAGITTA};
use crate::tuning::shape::{ROUND_OFF_ANGLE, SHARP_ANGLE};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FacetLabel {
    pub component: u32,
    /// The face of the CAD model that the facet stands for. Any other surface does not tell.
    pub face: Option<u32>,
}

#[derive(Clone)]
pub struct FittedSurface {
    /// One for each facet, tagged with its patch. A patch is smooth, and has one component.
    pub elements: Vec<BezierElement>,
    pub corners: Vec<Point>,
}

impl FittedSurface {
    /// `is_smooth` tells the points that are known to be no corners.
    pub fn of_outline(
        positions: &[Point],
        edges: &[[u32; 2]],
        components: &[u32],
        is_smooth: impl Fn(u32) -> bool,
    ) -> FittedSurface {
        let FittedCurves { segments, corners } =
            fit_curves(positions, edges, |edge| [components[edge]; 2], |point, _| is_smooth(point));
        FittedSurface {
            elements: segments,
            corners: corners.iter().map(|&k| positions[k as usize]).collect(),
        }
    }

    pub fn of_facets(positions: &[Point], facets: &[[u32; 3]], labels: &[FacetLabel]) -> FittedSurface {
        let surface = &BoundarySurface::new(positions, facets);
        let is_ridge = ridges_of(surface, labels);
        let patches = surface.regions(|edge| is_ridge[edge]);
        let ridges = Vec::from_iter((0..is_ridge.len()).filter(|&edge| is_ridge[edge]));
        let ends = Vec::from_iter(ridges.iter().map(|&edge| surface.edges[edge].ends));
        let sides = |ridge: usize| surface.patches_beside(ridges[ridge], &patches);
        let FittedCurves { segments, mut corners } = fit_curves(positions, &ends, sides, |_, _| false);
        let is_pointed = |point: &u32| {
            let angles = surface.facets_at[point].iter().map(|&facet| corner_angle(surface, facet, *point));
            TAU - angles.sum::<f64>() > SHARP_ANGLE
        };
        corners.extend(
            find_apexes(surface, &ends.iter().flatten().copied().collect()).into_iter().filter(is_pointed),
        );

        let by_edge: FxHashMap<usize, BezierElement> = ridges.into_iter().zip(segments).collect();
        let is_stout = |&facet: &usize| {
            let least = longest_edge(&surface.corners(facet)) / FITTED_ASPECT_RATIO;
            surface.edges_of[facet].iter().all(|&edge| surface.height(facet, edge) > least)
        };
        let is_exact = vec![Cell::new(true); positions.len()];
        let fit_fan = |point: u32, fan: &[usize]| {
            let fit = match fan.iter().all(is_stout) {
                true => fit_at(surface, point, fan, &by_edge),
                false => QuadricFit {
                    normal: weighted_normal(surface, point, fan),
                    squared_curvature: [0.0; 6],
                    misfit: f64::INFINITY,
                },
            };
            is_exact[point as usize].update(|was_exact| was_exact && fit.misfit < ROUND_OFF_ANGLE);
            fit
        };
        let mut elements = curve_facets(surface, &patches, &by_edge, &corners, fit_fan);
        // On a CAD model's spheres and cylinders the quadrics pass through all their points, so no normal errs.
        let is_trusted = |facet: usize| {
            labels[facet].face.is_some()
                && facets[facet]
                    .iter()
                    .all(|point| is_exact[*point as usize].get() && !corners.contains(point))
        };
        bound_bulges(surface, &is_ridge, is_trusted, &mut elements);
        let most_curvature = (LEAST_RADIUS * box_diagonal(positions)).recip();
        for element in &mut elements {
            element.squared_curvature = [squared_curvature(element, most_curvature); 3];
        }
        FittedSurface { elements, corners: corners.iter().map(|&k| positions[k as usize]).collect() }
    }
}

fn ridges_of(surface: &BoundarySurface, labels: &[FacetLabel]) -> Vec<bool> {
    let is_plain = |edge: usize| {
        let facets = &surface.edges[edge].facets;
        surface.dihedral(edge) > SHARP_ANGLE || labels[facets[0]].component != labels[facets[1]].component
    };
    let mut is_ridge = Vec::from_iter((0..surface.edges.len()).map(is_plain));
    match labels.iter().map(|label| label.face).collect::<Option<Vec<u32>>>() {
        Some(faces) => add_joints(surface, &faces, &mut is_ridge),
        None => add_creases(surface, &mut is_ridge),
    }
    is_ridge
}

/// By Max's weights, which are exact on a sphere, and on a cylinder of long strips.
fn weighted_normal(surface: &BoundarySurface, point: u32, fan: &[usize]) -> Point {
    let mut total = [0.0; 3];
    for &facet in fan {
        let others = surface.facets[facet].into_iter().filter(|&other| other != point);
        let lengths = others.map(|other| distance(&surface.position(other), &surface.position(point)));
        let weight = corner_angle(surface, facet, point).sin() / lengths.product::<f64>();
        add_scaled(&mut total, weight, &surface.normals[facet]);
    }
    unit(&total)
}

/// A slight error of a normal would bend a long edge far from its facets. Their own turn bounds that, unless
/// they are all trusted.
fn bound_bulges(
    surface: &BoundarySurface,
    is_ridge: &[bool],
    is_trusted: impl Fn(usize) -> bool,
    elements: &mut [BezierElement],
) {
    let of_edges = |facet: usize| surface.edges_of[facet].into_iter().filter(|&edge| !is_ridge[edge]);
    let own = |facet: usize| of_edges(facet).map(|edge| sagitta(surface, edge)).fold(0.0, f64::max);
    let mut sagittas = Vec::from_iter((0..elements.len()).map(own));
    // An exporter has one tolerance, so the largest sagittas are those of ridges that fade out.
    let mut curved = Vec::from_iter(sagittas.iter().copied().filter(|&sagitta| sagitta > 0.0));
    curved.sort_by(f64::total_cmp);
    let usual = curved.get((USUAL_SAGITTA * curved.len() as f64) as usize).copied().unwrap_or(0.0);
    sagittas.iter_mut().for_each(|sagitta| *sagitta = sagitta.min(usual));
    let near = |&facet: &usize| {
        let neighbours = of_edges(facet).flat_map(|edge| &surface.edges[edge].facets);
        neighbours.map(|&other| sagittas[other]).fold(0.0, f64::max)
    };
    for (facet, element) in elements.iter_mut().enumerate() {
        let (corners, control) = (surface.corners(facet), element.control);
        let bounded = |k: usize| {
            let (from, to) = (corners[k], corners[(k + 1) % 3]);
            let handles = [[1, 2], [6, 8], [7, 4]][k].map(|index| control[index]);
            let straight = [1.0, 2.0].map(|third| sum(&from, &scaled(&difference(&to, &from), third / 3.0)));
            let offsets = [0, 1].map(|end| difference(&handles[end], &straight[end]));
            let facets = surface.edges[surface.edges_of[facet][k]].facets.iter();
            let most = MOST_BULGE * facets.clone().map(near).fold(0.0, f64::max);
            let bulge = offsets.iter().map(norm).fold(0.0, f64::max);
            if bulge <= most || facets.copied().all(&is_trusted) {
                handles
            } else {
                [0, 1].map(|end| sum(&straight[end], &scaled(&offsets[end], most / bulge)))
            }
        };
        *element = BezierElement::triangle(corners, [0, 1, 2].map(bounded), element.tag);
        element.normal = surface.normals[facet];
    }
}

/// From the normals at the middles of the element's edges, which a tip has too.
fn squared_curvature(element: &BezierElement, most: f64) -> Tensor {
    let middles = [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5]];
    let (places, normals) = (middles.map(|at| element.at(&at)), middles.map(|at| element.normal_at(&at)));
    let sides = [0, 1, 2].map(|k| difference(&places[(k + 2) % 3], &places[(k + 1) % 3]));
    let area = cross(&sides[0], &sides[1]);
    let slopes =
        sides.map(|side| scaled(&cross(&area, &side), dot(&area, &area).max(f64::MIN_POSITIVE).recip()));
    let squares =
        [0, 1, 2].map(|axis| outer_square(&combination(&slopes, &normals.map(|normal| normal[axis]))));
    // Across a sliver the slopes are mostly noise, so the turn along the edges bounds them.
    let along = |k: usize| distance(&normals[(k + 1) % 3], &normals[(k + 2) % 3]) / norm(&sides[k]);
    let most = (2.0 * (0..3).map(along).fold(0.0, f64::max)).min(most);
    Spectrum::of(&combination(&squares, &[1.0; 3]), 3).map(|value| value.clamp(0.0, most * most)).tensor()
}
