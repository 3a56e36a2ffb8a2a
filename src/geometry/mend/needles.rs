//! Divides long edges. Gmsh can take minutes, or fail, to recover a long, thin facet among other points.

use crate::geometry::facets::{Facets, TaggedFacet};
use crate::numbers::{difference, scaled, sum};
use crate::remesh::Point;
use crate::remesh::simplex::distance;
use rustc_hash::FxHashMap;

/// Divides the edges of the facets that are `chosen` into pieces of at most the `longest` length there. The surface keeps its shape.
pub fn divide_long_edges(
    facets: &mut Facets,
    longest: impl Fn([Point; 2]) -> f64,
    is_chosen: impl Fn(&TaggedFacet) -> bool,
) {
    // The new points of each edge, from its lower end.
    let mut inserted = FxHashMap::default();
    for side in facets.sides().into_iter().filter(|side| is_chosen(&facets.list[side.facet as usize])) {
        let [from, to] = facets.ends(side.ends);
        inserted.entry(side.ends).or_insert_with(|| {
            let pieces = (distance(&from, &to) / longest([from, to])).ceil();
            let first = facets.points.len() as u32;
            let at = |k: usize| sum(&from, &scaled(&difference(&to, &from), k as f64 / pieces));
            facets.points.extend((1..pieces as usize).map(at));
            first..facets.points.len() as u32
        });
    }
    let chain = |from: u32, to: u32| {
        let mut inner =
            Vec::from_iter(inserted.get(&[from.min(to), from.max(to)]).cloned().unwrap_or_default());
        if from > to {
            inner.reverse();
        }
        [vec![from], inner, vec![to]].concat()
    };
    let span = |a: u32, b: u32| distance(&facets.points[a as usize], &facets.points[b as usize]);
    let mut list = Vec::new();
    for &TaggedFacet { corners, tag } in &facets.list {
        let sides = [0, 1, 2].map(|k| chain(corners[k], corners[(k + 1) % 3]));
        // The rungs of a ladder join the side with the most points to the two others.
        let most = (0..3).max_by_key(|&k| sides[k].len()).unwrap_or(0);
        let [base, last, first] = [0, 1, 2].map(|step| &sides[(most + step) % 3]);
        let roof = Vec::from_iter(first.iter().rev().chain(last.iter().rev().skip(1)).copied());
        let (mut low, mut high) = (1, 1);
        list.push(TaggedFacet { corners: [base[0], base[1], roof[1]], tag });
        while low + high + 3 < base.len() + roof.len() {
            // The far corner is on both sides, and is taken last.
            let (may_walk, may_climb) = (low + 2 < base.len(), high + 2 < roof.len());
            let walks =
                may_walk && (!may_climb || span(base[low + 1], roof[high]) < span(base[low], roof[high + 1]));
            let next = if walks || !may_climb { base[low + 1] } else { roof[high + 1] };
            list.push(TaggedFacet { corners: [base[low], next, roof[high]], tag });
            if walks || !may_climb { low += 1 } else { high += 1 }
        }
    }
    facets.list = list;
}
