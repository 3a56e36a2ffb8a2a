//! Turns facets so that neighbours agree.

use crate::geometry::facets::{Facets, edges};

/// Each sheet keeps the side that most of its facets have. Gives the number of facets that were turned.
pub fn orient(facets: &mut Facets) -> usize {
    // For each facet, its neighbours and whether they disagree with it.
    let mut neighbours = vec![Vec::new(); facets.list.len()];
    for edge in edges(&facets.sides()) {
        if let [a, b] = edge {
            neighbours[a.facet as usize].push((b.facet as usize, a.is_forward == b.is_forward));
            neighbours[b.facet as usize].push((a.facet as usize, a.is_forward == b.is_forward));
        }
    }
    let (mut is_turned, mut count) = (vec![None; neighbours.len()], 0);
    for seed in 0..neighbours.len() {
        if is_turned[seed].is_some() {
            continue;
        }
        let (mut sheet, mut visited) = (vec![seed], 0);
        is_turned[seed] = Some(false);
        while let Some(&facet) = sheet.get(visited) {
            for &(next, disagrees) in &neighbours[facet] {
                if is_turned[next].is_none() {
                    is_turned[next] = is_turned[facet].map(|turned| turned != disagrees);
                    sheet.push(next);
                }
            }
            visited += 1;
        }
        let majority =
            Some(2 * sheet.iter().filter(|&&facet| is_turned[facet] == Some(true)).count() > sheet.len());
        for facet in sheet.into_iter().filter(|&facet| is_turned[facet] != majority) {
            facets.list[facet].corners.swap(1, 2);
            count += 1;
        }
    }
    count
}
