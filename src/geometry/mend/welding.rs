//! Joins repeated points, and removes the facets that add nothing to a surface.

use crate::geometry::facets::{Facets, TaggedFacet, area_vector, edges};
use crate::mesh::KdTree;
use crate::numbers::norm;
use crate::remesh::simplex::longest_edge;
use rustc_hash::{FxHashMap, FxHashSet};

/// Each point within `tolerance` of an earlier one becomes that one.
pub fn weld(facets: &mut Facets, tolerance: f64) {
    let (tree, mut targets) = (KdTree::new(&facets.points), vec![u32::MAX; facets.points.len()]);
    for (index, point) in facets.points.iter().enumerate() {
        if targets[index] == u32::MAX {
            let region = [-tolerance, tolerance].map(|step| point.map(|x| x + step));
            tree.for_each_within(&region, |near| targets[near] = targets[near].min(index as u32));
        }
    }
    redirect(facets, |point| targets[point as usize]);
    *facets = facets.select(0..facets.list.len());
}

/// Moves each corner to its `target`, and drops the facets that lose a side.
pub fn redirect(facets: &mut Facets, target: impl Fn(u32) -> u32) {
    facets.list.retain_mut(|facet| {
        facet.corners = facet.corners.map(&target);
        (0..3).all(|k| facet.corners[k] != facet.corners[(k + 1) % 3])
    });
}

fn retain(facets: &mut Facets, keeps: impl FnMut(&TaggedFacet) -> bool) -> usize {
    let before = facets.list.len();
    facets.list.retain(keeps);
    before - facets.list.len()
}

/// Each leaves a gap of no width, which is closed as any other.
pub fn drop_slivers(facets: &mut Facets, height: f64) -> usize {
    let is_kept = |corners: [_; 3]| norm(&area_vector(&corners)) > height * longest_edge(&corners);
    let mut kept = Vec::from_iter(facets.list.iter().map(|facet| is_kept(facets.corners(facet)))).into_iter();
    retain(facets, |_| kept.next() == Some(true))
}

pub fn drop_repeats(facets: &mut Facets) -> usize {
    let mut seen = FxHashSet::default();
    retain(facets, |&TaggedFacet { mut corners, .. }| {
        corners.sort_unstable();
        seen.insert(corners)
    })
}

/// Where two parts share a wall, three sheets meet at its whole rim. The smallest of them is taken for that wall.
pub fn drop_inner_walls(facets: &mut Facets) -> usize {
    let sides = facets.sides();
    if edges(&sides).all(|edge| edge.len() <= 2) {
        return 0;
    }
    let mut sheets = facets.regions(|edge| edge.len() == 2);
    let area = |sheet: &[usize]| {
        sheet.iter().map(|&k| norm(&area_vector(&facets.corners(&facets.list[k])))).sum::<f64>()
    };
    sheets.sort_by_cached_key(|sheet| area(sheet).to_bits());
    let (mut meeting, mut rims) = (FxHashMap::default(), FxHashMap::<usize, Vec<[u32; 2]>>::default());
    for edge in edges(&sides).filter(|edge| edge.len() != 2) {
        meeting.insert(edge[0].ends, edge.len());
        edge.iter().for_each(|side| rims.entry(side.facet as usize).or_default().push(side.ends));
    }
    let mut is_kept = vec![true; facets.list.len()];
    for sheet in sheets {
        let rim = Vec::from_iter(sheet.iter().filter_map(|facet| rims.get(facet)).flatten());
        let length: f64 = rim.iter().map(|ends| longest_edge(&facets.ends(**ends))).sum();
        // A whole body that is pinched along a few edges has a far shorter rim than any wall.
        if length * length > area(&sheet)
            && rim.iter().all(|ends| meeting[*ends] >= 3 && meeting[*ends] % 2 == 1)
        {
            rim.into_iter().for_each(|ends| _ = meeting.entry(*ends).and_modify(|count| *count -= 1));
            sheet.into_iter().for_each(|facet| is_kept[facet] = false);
        }
    }
    let mut is_kept = is_kept.into_iter();
    retain(facets, |_| is_kept.next() == Some(true))
}
