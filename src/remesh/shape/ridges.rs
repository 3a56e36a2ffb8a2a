//! Tells the ridges of a surface, however gentle, from the edges between the facets of a smooth one.

use super::quadric::QuadricFit;
use super::revolved::RevolvedParts;
use super::surface::BoundarySurface;
use crate::numbers::{cross, difference, dot, scaled, sum};
use crate::remesh::simplex::{Point, angle_between, combination, distance, unit};
use crate::tuning::shape::*;
use rustc_hash::FxHashMap;

/// Whether each edge parts two smooth patches. `boundaries` has the boundary of each facet.
pub fn find_ridges(
    surface: &BoundarySurface,
    boundaries: &[u32],
    is_plane: &[bool],
    revolved: &RevolvedParts,
) -> Vec<bool> {
    let is_plain_ridge = |edge: usize| {
        let &[a, b] = &surface.edges[edge].facets[..] else { return true };
        let normal = |facet: usize| revolved.normal(surface, facet, edge).unwrap_or(surface.normals[facet]);
        boundaries[a] != boundaries[b]
            || angle_between(&normal(a), &normal(b)) > SHARP_ANGLE
            || ((is_plane[a] || is_plane[b]) && surface.dihedral(edge) > ROUND_OFF_ANGLE)
    };
    let settled: Vec<Option<bool>> =
        (0..surface.edges.len()).map(|edge| revolved.is_ridge(surface, edge)).collect();
    let mut is_ridge: Vec<bool> =
        (0..settled.len()).map(|edge| settled[edge].unwrap_or_else(|| is_plain_ridge(edge))).collect();
    let is_open = |edge: usize| !is_ridge[edge] && settled[edge].is_none();
    let mut kinks: Vec<Option<Kink>> = (0..is_ridge.len())
        .map(|edge| is_open(edge).then(|| kink(surface, edge, &is_ridge, revolved))?)
        .collect();
    let mut candidates = is_ridge.clone();
    add_lines_of_kinks(surface, &kinks, &mut candidates);
    // A fit that reached across a true ridge can show a false one, so each is measured again between the others.
    for edge in (0..kinks.len()).filter(|&edge| candidates[edge] && !is_ridge[edge]) {
        kinks[edge] = kink(surface, edge, &candidates, revolved);
    }
    add_lines_of_kinks(surface, &kinks, &mut is_ridge);
    is_ridge
}

/// Whether each facet lies in a plane. Coplanar facets make a true plane if they surround a point. The strips of a
/// faceted cylinder do not.
pub fn find_planes(surface: &BoundarySurface, boundaries: &[u32]) -> Vec<bool> {
    let regions = surface.regions(|edge| {
        let facets = &surface.edges[edge].facets;
        surface.dihedral(edge) > ROUND_OFF_ANGLE || boundaries[facets[0]] != boundaries[facets[1]]
    });
    let mut is_plane = vec![false; regions.len()];
    for facets in surface.facets_at.values() {
        is_plane[regions[facets[0]] as usize] |=
            facets.iter().all(|&facet| regions[facet] == regions[facets[0]]);
    }
    regions.iter().map(|&region| is_plane[region as usize]).collect()
}

/// The angle between the surfaces that fit the two sides of an edge.
#[derive(Clone, Copy)]
pub struct Kink {
    pub angle: f64,
    /// Whether the errors of the fits cannot explain the kink.
    pub is_certain: bool,
}

pub fn kink(
    surface: &BoundarySurface,
    edge: usize,
    is_ridge: &[bool],
    revolved: &RevolvedParts,
) -> Option<Kink> {
    let dihedral = Some(surface.dihedral(edge)).filter(|&angle| angle > ROUND_OFF_ANGLE)?;
    let [(first, is_first_wide), (second, is_second_wide)] = [0, 1].map(|side| {
        let facet = surface.edges[edge].facets[side];
        match revolved.normal(surface, facet, edge) {
            Some(normal) => (QuadricFit { normal, squared_curvature: [0.0; 6], misfit: 0.0 }, true),
            None => fit_one_side(surface, edge, facet, is_ridge),
        }
    });
    let angle = angle_between(&first.normal, &second.normal);
    // A narrow side may be one strip of a curved surface, which leans by half the dihedral angle.
    let least = if is_first_wide && is_second_wide { 0.1 * dihedral } else { 0.75 * dihedral };
    Some(Kink { angle, is_certain: angle > (KINK_OVER_MISFIT * (first.misfit + second.misfit)).max(least) })
}

/// The fit, and whether there were enough points for more than a plane.
fn fit_one_side(
    surface: &BoundarySurface,
    edge: usize,
    facet: usize,
    is_ridge: &[bool],
) -> (QuadricFit, bool) {
    let [from, to] = surface.ends(edge);
    let (middle, along, normal) =
        (scaled(&sum(&from, &to), 0.5), unit(&difference(&to, &from)), surface.normals[facet]);
    let offset = |facet: usize| difference(&combination(&surface.corners(facet), &[1.0 / 3.0; 3]), &middle);
    let across = cross(&normal, &along);
    let across = scaled(&across, dot(&across, &offset(facet)).signum());
    // A wedge keeps clear of the ridge's own continuation, which may curve toward this side.
    let is_in_wedge = |next: usize| {
        let overhang = (dot(&offset(next), &along).abs() - 0.5 * distance(&from, &to)).max(0.0);
        dot(&offset(next), &across) > WEDGE_SLOPE * overhang && dot(&surface.normals[next], &normal) > 0.5
    };
    let seeds = [facet];
    let facets =
        surface.spread(&seeds, |crossed, next| crossed != edge && !is_ridge[crossed] && is_in_wedge(next));
    let points = surface.points_of(facets, SIDE_POINTS[1]);
    let points: Vec<(Point, f64)> = points.into_iter().map(|point| (surface.position(point), 1.0)).collect();
    let is_wide = points.len() >= SIDE_POINTS[0];
    let mut fit = QuadricFit::new(&middle, &normal, &across, &points, if is_wide { 9 } else { 2 });
    if points.len() == 3 {
        // One facet fits a plane whatever the surface.
        fit.misfit = f64::INFINITY;
    }
    (fit, is_wide)
}

/// A ridge is a line of kinks, so lone ones are dropped, and a line goes on through edges of a like angle.
fn add_lines_of_kinks(surface: &BoundarySurface, kinks: &[Option<Kink>], is_ridge: &mut [bool]) {
    let mut at_point = FxHashMap::<u32, Vec<usize>>::default();
    for (index, edge) in surface.edges.iter().enumerate() {
        edge.ends.iter().for_each(|&end| at_point.entry(end).or_default().push(index));
    }
    let far_end =
        |edge: usize, near: u32| surface.edges[edge].ends[usize::from(surface.edges[edge].ends[0] == near)];
    let heading =
        |edge: usize, near: u32| difference(&surface.position(far_end(edge, near)), &surface.position(near));
    let continuation = |edge: usize, end: u32| {
        let turn = |next: usize| angle_between(&scaled(&heading(edge, end), -1.0), &heading(next, end));
        let is_alike = |&next: &usize| {
            let ratio = kinks[next].zip(kinks[edge]).map_or(0.0, |(next, last)| next.angle / last.angle);
            (0.5..2.0).contains(&ratio) && turn(next) < SHARP_ANGLE
        };
        at_point[&end].iter().copied().filter(is_alike).min_by(|&a, &b| turn(a).total_cmp(&turn(b)))
    };

    let is_certain = |edge: usize| kinks[edge].is_some_and(|kink| kink.is_certain);
    let was_ridge = is_ridge.to_vec();
    let meets_ridge = |point: u32| at_point[&point].iter().any(|&edge| was_ridge[edge]);
    for seed in (0..kinks.len()).filter(|&edge| is_certain(edge)) {
        if is_ridge[seed] {
            continue;
        }
        let (mut line, mut is_anchored) = (vec![seed], true);
        for mut end in surface.edges[seed].ends {
            let mut edge = seed;
            while let Some(next) =
                continuation(edge, end).filter(|next| !meets_ridge(end) && !line.contains(next))
            {
                line.push(next);
                (edge, end) = (next, far_end(next, end));
            }
            is_anchored &= meets_ridge(end);
        }
        let certain = line.iter().filter(|&&edge| is_certain(edge)).count();
        if 2 * certain > line.len() && (is_anchored || certain >= LEAST_KINKS) {
            line.into_iter().for_each(|edge| is_ridge[edge] = true);
        }
    }
}
