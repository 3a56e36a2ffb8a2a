//! The metric anywhere in a piece, interpolated on the cells that the piece began with.

use super::elements::VertexList;
use crate::remesh::simplex::{Point, barycentric, combination};
use crate::remesh::simplex_mesh::NO_TAG;
use crate::remesh::tensor::{Spectrum, Tensor};

/// A walk among stretched cells can go round in circles.
const MOST_STEPS: usize = 300;
const ROUND_OFF: f64 = -1e-9;

#[derive(Default)]
pub struct Background<const D: usize> {
    pub positions: Vec<Point>,
    pub logarithms: Vec<Tensor>,
    pub cells: Vec<VertexList>,
    /// For each cell, the one opposite each corner, if any.
    pub neighbours: Vec<[u32; 4]>,
}

impl<const D: usize> Background<D> {
    /// The metric at `point`, and the cell that holds the point or comes nearest. `starts` are cells near it.
    pub fn metric_at(&self, point: &Point, starts: [u32; 2]) -> (Tensor, u32) {
        let least = |(_, weights): &(u32, [f64; 4])| weights[..=D].iter().copied().fold(1.0, f64::min);
        let mut found = self.walk(point, starts[0]);
        if least(&found) < ROUND_OFF && starts[1] != starts[0] {
            found =
                std::cmp::max_by(found, self.walk(point, starts[1]), |a, b| least(a).total_cmp(&least(b)));
        }
        let (cell, weights) = (found.0, found.1.map(|weight| weight.max(0.0)));
        let total: f64 = weights.iter().sum();
        let logarithms = self.cells[cell as usize].map(|corner| self.logarithms[corner as usize]);
        (exponential::<D>(&combination(&logarithms, &weights.map(|weight| weight / total))), cell)
    }

    /// The best cell on the way from `cell` toward the point, and the point's weights in it.
    fn walk(&self, point: &Point, mut cell: u32) -> (u32, [f64; 4]) {
        let (mut best, mut best_least, mut last) = ((cell, [1.0, 0.0, 0.0, 0.0]), f64::MIN, NO_TAG);
        for _ in 0..MOST_STEPS {
            let corners = self.cells[cell as usize].map(|corner| self.positions[corner as usize]);
            let weights = barycentric(&corners[..=D], point);
            let least = weights[..=D].iter().copied().fold(1.0, f64::min);
            if least > best_least {
                (best, best_least) = ((cell, weights), least);
            }
            let exits = weights.into_iter().zip(self.neighbours[cell as usize]);
            let exits = exits.filter(|&(weight, next)| weight < ROUND_OFF && next != NO_TAG && next != last);
            let Some((_, next)) = exits.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            (last, cell) = (cell, next);
        }
        best
    }
}

pub fn exponential<const D: usize>(logarithm: &Tensor) -> Tensor {
    Spectrum::of(logarithm, D).map(f64::exp).tensor()
}
