//! The cells around each node, and the order in which assembly visits them.

use crate::numbers::prefetch;
use crate::parallel::Part;

/// The cells around each owned node, as (cell, corner).
pub struct Incidence {
    starts: Vec<usize>,
    corners: Vec<(u32, u8)>,
}

impl Incidence {
    pub fn new<const D: usize>(part: &Part<D>) -> Self {
        let owned = part.halo.owned();
        let all = || {
            let cells = part.mesh.cells.iter().enumerate();
            let corners = cells.flat_map(|(cell, (_, points))| {
                points.iter().enumerate().map(move |(corner, &point)| (point, (cell as u32, corner as u8)))
            });
            corners
                .map(|(point, place)| (part.node_of_point[point as usize] as usize, place))
                .filter(|&(node, _)| node < owned)
        };
        let mut starts = vec![0; owned + 1];
        all().for_each(|(node, _)| starts[node + 1] += 1);
        (0..owned).for_each(|node| starts[node + 1] += starts[node]);
        let (mut next, mut corners) = (starts.clone(), vec![(0, 0); starts[owned]]);
        for (node, place) in all() {
            corners[next[node]] = place;
            next[node] += 1;
        }
        Incidence { starts, corners }
    }

    /// The cells to integrate. In the order of their nodes, the rows stay in the cache, but the round-off of their sums
    /// depends on the partition.
    pub fn cells_in_turn(&self, count: usize, follows_nodes: bool) -> Vec<usize> {
        if !follows_nodes {
            return (0..count).collect();
        }
        let mut is_met = vec![false; count];
        let cells = self.corners.iter().map(|&(cell, _)| cell as usize);
        cells.filter(|&cell| !std::mem::replace(&mut is_met[cell], true)).collect()
    }

    /// Asks for what the work on a later cell of [`Self::around`] reads, ahead of that on this cell of the node.
    #[inline]
    pub fn prefetch<const D: usize>(&self, part: &Part<D>, node: usize, nth: usize) {
        prefetch_cells(part, |ahead| Some(self.corners.get(self.starts[node] + nth + ahead)?.0 as usize));
    }

    pub fn around(&self, node: usize) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.corners[self.starts[node]..self.starts[node + 1]]
            .iter()
            .map(|&(cell, corner)| (cell as usize, corner as usize))
    }
}

/// Asks for what the work on later cells reads, in three stages, each of which gives the next its addresses.
///
/// Cells and points keep the order of their file, so one that is met in the order of the nodes is seldom in the cache.
#[inline]
pub fn prefetch_cells<const D: usize>(part: &Part<D>, later: impl Fn(usize) -> Option<usize>) {
    let (Some(farthest), Some(middle), Some(nearest)) = (later(18), later(12), later(6)) else { return };
    part.mesh.cells.prefetch(farthest);
    prefetch(part.mesh.cells.get(middle).1, 0);
    for &point in part.mesh.cells.get(nearest).1 {
        prefetch(&part.mesh.points, point as usize);
        prefetch(&part.node_of_point, point as usize);
    }
}
