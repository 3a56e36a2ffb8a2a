//! Makes the facets round the gas fit for Gmsh: none is much smaller or longer than the cells there will be.

use super::facets::{Facets, TaggedFacet, centre, edges, meeting};
use super::gas_region::BOX_TAG;
use super::mend::{PointRules, divide_long_edges, thin_out};
use super::sizes::SizeField;
use crate::remesh::simplex::{bounding_box, distance};
use crate::remesh::{BoxTree, Point, TrueSurface};
use crate::tuning::mending::LONG_EDGE;

/// The times that thinning starts again, and leaves alone the places where it made facets cross.
const ATTEMPTS: usize = 4;
/// Dividing the edges of a large facet makes new long ones across it.
const DIVISIONS: usize = 3;

pub fn conditioned(gas: &Facets, sizes: &SizeField, surface: &TrueSurface) -> Facets {
    let (size_at, is_wall) =
        (&|point: &Point| sizes.size_at(point), &|facet: &TaggedFacet| facet.tag < BOX_TAG);
    let gap_at = &|point: &Point| surface.distance_to(point);
    let longest = |ends: [Point; 2]| LONG_EDGE * size_at(&centre(&ends));
    let mut spared = Vec::<[Point; 2]>::new();
    for _ in 0..ATTEMPTS {
        let tree = BoxTree::new(3, spared.iter().copied());
        let is_held = &|point: &Point| surface.is_corner(point) || tree.find_at(point, Some).is_some();
        let (mut facets, rules) = (gas.clone(), PointRules { size_at, gap_at, is_held, is_wall });
        thin_out(&mut facets, &rules);
        for _ in 0..DIVISIONS {
            divide_long_edges(&mut facets, longest, is_wall);
            thin_out(&mut facets, &rules);
        }
        let crossed =
            crossed_edges(&facets.select((0..facets.list.len()).filter(|&k| is_wall(&facets.list[k]))));
        if crossed.is_empty() {
            return facets;
        }
        let round = |ends: &[Point; 2]| {
            let ([lower, upper], margin) = (bounding_box(ends), distance(&ends[0], &ends[1]));
            [lower.map(|x| x - margin), upper.map(|x| x + margin)]
        };
        spared.extend(crossed.iter().map(round));
    }
    let mut facets = gas.clone();
    divide_long_edges(&mut facets, longest, is_wall);
    facets
}

/// The edges that pass through a facet.
fn crossed_edges(walls: &Facets) -> Vec<[Point; 2]> {
    let (tree, sides) = (walls.tree(), walls.sides());
    let is_crossed = |ends: &[u32; 2]| {
        let met = tree.along(walls.ends(*ends)).into_iter().map(|facet| &walls.list[facet]);
        met.filter(|facet| !ends.iter().any(|end| facet.corners.contains(end)))
            .any(|facet| meeting(&walls.corners(facet), walls.ends(*ends)).is_some())
    };
    edges(&sides).map(|edge| edge[0].ends).filter(is_crossed).map(|ends| walls.ends(ends)).collect()
}
