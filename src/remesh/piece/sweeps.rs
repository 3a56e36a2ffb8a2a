//! Fits a piece to its metric, in sweeps of one operation each. A sweep visits only what has changed since the
//! last of its kind, and leaves alone what fits.

use super::collapse::CollapseAim;
use super::elements::{Element, VertexPair};
use super::mesh::{Freedom, Piece};
use crate::remesh::simplex::EDGES;
use crate::tuning::remeshing::*;

/// The operations that a try may use.
#[derive(Clone, Copy, PartialEq)]
pub enum Operations {
    All,
    /// These cannot change the mesh's topology.
    SplitsAndMoves,
}

impl<const D: usize> Piece<'_, D> {
    /// Ends early once `is_stopped`.
    pub fn fit(&mut self, operations: Operations, is_stopped: &dyn Fn() -> bool) {
        let may_join = operations == Operations::All;
        let mut last_sweeps = [0; 5];
        for _ in 0..MOST_ROUNDS {
            if is_stopped() {
                return;
            }
            let [collapses, splits, swaps, moves, repairs] = &mut last_sweeps;
            let collapsed = if may_join { self.collapse_short_edges(collapses) } else { 0 };
            let split = self.split_long_edges(splits);
            let swapped = if may_join { self.swap_poor_cells(swaps) } else { 0 };
            self.smooth_poor_vertices(moves);
            let repaired = if may_join { self.collapse_slivers(repairs) } else { 0 };
            if (collapsed + split + swapped + repaired) as f64 <= SETTLED_SHARE * self.points.len() as f64 {
                break;
            }
        }
        for _ in 0..FINAL_SWEEPS[D - 2] {
            self.smooth_poor_vertices(&mut last_sweeps[3]);
        }
    }

    /// Starts a sweep, and gives the vertices whose cells have changed since the `last` of its kind began.
    fn begin_sweep(&mut self, last: &mut u32) -> Vec<u32> {
        self.clock += 1;
        let since = std::mem::replace(last, self.clock);
        (0..)
            .zip(&self.changed_at)
            .filter(|&(_, &changed)| changed >= since)
            .map(|(vertex, _)| vertex)
            .collect()
    }

    /// The edges between these ascending vertices, with their lengths, as far as those are `wanted`.
    fn edges_at(&self, vertices: &[u32], is_wanted: impl Fn(f64) -> bool) -> Vec<(f64, VertexPair)> {
        let (mut edges, mut seen_from) = (Vec::new(), vec![u32::MAX; self.points.len()]);
        vertices.iter().for_each(|&vertex| seen_from[vertex as usize] = vertex);
        for &vertex in vertices {
            for other in self.cells.at(vertex).flat_map(|cell| cell.corners) {
                if other < vertex && seen_from[other as usize] < vertex {
                    seen_from[other as usize] = vertex;
                    let length = self.length([vertex, other]);
                    edges.extend(is_wanted(length).then_some((length, [vertex, other])));
                }
            }
        }
        edges
    }

    /// Applies `operation` to the edges that are still there, from the farthest from the unit length.
    fn sweep_edges(
        &mut self,
        mut edges: Vec<(f64, VertexPair)>,
        operation: impl Fn(&mut Self, VertexPair) -> bool,
    ) -> usize {
        // Coarse classes keep neighbours together, and so in the cache.
        edges.sort_by_cached_key(|(length, _)| -(LENGTH_CLASSES * length.ln().abs()) as i32);
        let mut apply = |edge: VertexPair| self.cells.on(edge).next().is_some() && operation(self, edge);
        edges.into_iter().filter(|&(_, edge)| apply(edge)).count()
    }

    fn collapse_short_edges(&mut self, last: &mut u32) -> usize {
        let vertices = self.begin_sweep(last);
        let edges = self.edges_at(&vertices, |length| length < UNIT_LENGTHS[0]);
        self.sweep_edges(edges, |piece, edge| piece.collapse(edge, CollapseAim::Coarsen))
    }

    fn split_long_edges(&mut self, last: &mut u32) -> usize {
        let vertices = self.begin_sweep(last);
        let edges = self.edges_at(&vertices, |length| length > UNIT_LENGTHS[1]);
        // The boundary goes first, so that no inner vertex lands between a face and the shape.
        let (inner, outer) =
            edges.into_iter().partition(|&(_, edge)| self.freedom_on(edge) == Freedom::Inside);
        self.sweep_edges(outer, Self::split) + self.sweep_edges(inner, Self::split)
    }

    /// The elements at these ascending vertices that are worse than `limit`, each once, with their corners' count.
    fn poor_elements(&self, vertices: &[u32], limit: f64) -> Vec<(Element, usize)> {
        let mut poor = Vec::new();
        for &vertex in vertices {
            for (elements, corners) in [(&self.cells, D + 1), (&self.sides, D)] {
                let is_poor =
                    |element: &&Element| element.corners[0] == vertex && f64::from(element.quality) < limit;
                poor.extend(elements.at(vertex).filter(is_poor).map(|element| (*element, corners)));
            }
        }
        poor
    }

    /// Applies `operation` to the edges of each poor element that is still there, until it succeeds.
    fn sweep_elements(
        &mut self,
        last: &mut u32,
        limit: f64,
        operation: impl Fn(&mut Self, VertexPair) -> bool,
    ) -> usize {
        let (vertices, mut count) = (self.begin_sweep(last), 0);
        for (element, corners) in self.poor_elements(&vertices, limit) {
            let elements = if corners == D { &self.sides } else { &self.cells };
            if elements.at(element.corners[0]).any(|other| other.corners == element.corners) {
                let mut edges = EDGES.into_iter().filter(|edge| edge[1] < corners);
                count += usize::from(edges.any(|edge| operation(self, edge.map(|k| element.corners[k]))));
            }
        }
        count
    }

    fn swap_poor_cells(&mut self, last: &mut u32) -> usize {
        self.sweep_elements(last, SWAP_QUALITY[D - 2], Self::swap)
    }

    fn collapse_slivers(&mut self, last: &mut u32) -> usize {
        self.sweep_elements(last, SLIVER_QUALITY, |piece, edge| piece.collapse(edge, CollapseAim::Improve))
    }

    fn smooth_poor_vertices(&mut self, last: &mut u32) {
        for vertex in self.begin_sweep(last) {
            if self.line_at(vertex).is_some() || self.worst_at(vertex)[0] < SMOOTHING_QUALITY[D - 2] {
                self.smooth(vertex);
            }
        }
    }
}
