//! Closes hairline gaps, and the joints at which a point lies on another facet's edge.

use super::welding::redirect;
use crate::geometry::facets::{FacetSide, Facets, TaggedFacet, edges, nearest_point};
use crate::remesh::BoxTree;
use crate::remesh::simplex::{bounding_box, distance};
use crate::tuning::mending::NARROW_GAP;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const MOST_ROUNDS: usize = 12;

/// Joins each point of an open edge to another open edge within `width`. Beyond `hairline`, the gap must also be narrow
/// beside that edge. A rim on the plane across the axis `cut` is no gap. Gives the number of joined points.
pub fn close_gaps(facets: &mut Facets, [width, hairline]: [f64; 2], cut: Option<usize>) -> usize {
    (0..MOST_ROUNDS).map(|_| stitch(facets, [width, hairline], cut)).take_while(|&count| count > 0).sum()
}

fn stitch(facets: &mut Facets, [width, hairline]: [f64; 2], cut: Option<usize>) -> usize {
    let sides = facets.sides();
    let open: Vec<FacetSide> = edges(&sides)
        .filter(|edge| edge.len() == 1 && !facets.is_on_plane(&edge[0].ends, cut))
        .map(|edge| edge[0])
        .collect();
    let tree = BoxTree::new(3, open.iter().map(|side| bounding_box(&facets.ends(side.ends))));
    let length =
        |ends: [u32; 2]| distance(&facets.points[ends[0] as usize], &facets.points[ends[1] as usize]);
    // The shortest edge at each point of an open edge.
    let mut rim =
        BTreeMap::from_iter(open.iter().flat_map(|side| side.ends).map(|point| (point, f64::INFINITY)));
    for side in &sides {
        side.ends
            .into_iter()
            .for_each(|end| _ = rim.entry(end).and_modify(|least| *least = least.min(length(side.ends))));
    }

    let (mut targets, mut is_held) = (FxHashMap::default(), FxHashSet::default());
    // For a facet, one of its open sides and the points that go into it.
    let mut splits = BTreeMap::<u32, ([u32; 2], Vec<u32>)>::new();
    let mut crossings = Vec::new();
    for (&point, &shortest) in &rim {
        let position = facets.points[point as usize];
        let measure = |index: usize| {
            let side = Some(open[index])
                .filter(|side| !facets.list[side.facet as usize].corners.contains(&point))?;
            let gap = distance(&nearest_point(&facets.ends(side.ends), &position), &position);
            (gap < hairline || NARROW_GAP * gap < length(side.ends)).then_some((gap, side))
        };
        let Some((gap, side)) = tree.nearest(&position, width, measure) else { continue };
        let end = side.ends[usize::from(length([point, side.ends[1]]) < length([point, side.ends[0]]))];
        if length([point, end]) > (2.0 * gap).max(0.25 * shortest.min(length(side.ends))) {
            crossings.push((point, side));
        } else if !is_held.contains(&point) && !targets.contains_key(&end) {
            targets.insert(point, end);
            is_held.insert(end);
        }
    }
    // A merge changes the edges, so the splits wait for a round that has none.
    if !targets.is_empty() {
        redirect(facets, |point| targets.get(&point).copied().unwrap_or(point));
        return targets.len();
    }
    for (point, side) in crossings {
        let (ends, points) = splits.entry(side.facet).or_insert((side.directed(), Vec::new()));
        points.extend((*ends == side.directed()).then_some(point));
    }
    let (count, mut pieces) = (splits.values().map(|(_, points)| points.len()).sum(), Vec::new());
    for (&facet, ([from, to], points)) in &mut splits {
        let TaggedFacet { corners, tag } = facets.list[facet as usize];
        let opposite = corners.into_iter().find(|corner| corner != from && corner != to).unwrap_or(*from);
        points.sort_by(|&a, &b| length([*from, a]).total_cmp(&length([*from, b])));
        let chain = [&[*from], &points[..], &[*to]].concat();
        pieces
            .extend(chain.windows(2).map(|ends| TaggedFacet { corners: [ends[0], ends[1], opposite], tag }));
    }
    let mut index = 0..;
    facets.list.retain(|_| index.next().is_some_and(|facet| !splits.contains_key(&facet)));
    facets.list.extend(pieces);
    count
}
