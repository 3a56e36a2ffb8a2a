//! Bounds how fast a metric's sizes grow from node to node, measured in the metric itself.

use super::simplex::{EDGES, Point};
use super::tensor::{Tensor, congruent, intersection, is_positive_definite, squared_length};
use crate::numbers::{difference, in_space, scaled};
use crate::parallel::{Halo, Part};
use crate::tuning::metric::{GRADATION, GRADATION_SLACK, MOST_GRADATION_SWEEPS};

/// The edges that lead to the owned nodes.
pub struct Gradation<'a, const D: usize> {
    halo: &'a Halo,
    /// For each node, the owned nodes next to it and the way to each.
    links: Vec<Vec<(u32, Point)>>,
}

impl<'a, const D: usize> Gradation<'a, D> {
    pub fn new(part: &'a Part<D>) -> Self {
        let part = part.closed();
        let mut links = vec![Vec::<(u32, Point)>::new(); part.halo.nodes()];
        for (_, points) in part.mesh.cells.iter() {
            let edges = EDGES.into_iter().filter(|edge| edge[1] <= D).flat_map(|[a, b]| [[a, b], [b, a]]);
            for ends in edges.map(|edge| edge.map(|k| points[k] as usize)) {
                let [from, to] = ends.map(|point| part.node_of_point[point]);
                let known = &mut links[from as usize];
                if (to as usize) < part.halo.owned() && known.iter().all(|&(other, _)| other != to) {
                    let [start, end] = ends.map(|point| in_space(&part.mesh.points[point]));
                    known.push((to, difference(&end, &start)));
                }
            }
        }
        Gradation { halo: &part.halo, links }
    }

    /// Takes the metric at the owned nodes, and gives it at all nodes. Collective.
    pub fn apply(&self, mut metrics: Vec<Tensor>) -> Vec<Tensor> {
        metrics.resize(self.halo.nodes(), [0.0; 6]);
        let (rate, mut spread) = (GRADATION[D - 2].ln(), vec![[0.0; 6]; metrics.len()]);
        for _ in 0..MOST_GRADATION_SWEEPS {
            self.exchange(&mut metrics);
            // The finest come first, since they override the others.
            let mut changed: Vec<usize> = (0..metrics.len()).filter(|&k| metrics[k] != spread[k]).collect();
            changed.sort_by_cached_key(|&k| !(metrics[k][0] + metrics[k][2] + metrics[k][5]).to_bits());
            if !self.halo.world().any(!changed.is_empty()) {
                break;
            }
            for node in changed {
                spread[node] = metrics[node];
                for (other, way) in &self.links[node] {
                    let growth = 1.0 + rate * squared_length(&spread[node], way).sqrt();
                    let (grown, there) =
                        (scaled(&spread[node], growth.powi(-2)), &mut metrics[*other as usize]);
                    if !is_positive_definite(&difference(&scaled(there, GRADATION_SLACK.powi(2)), &grown), D)
                    {
                        *there = intersection(there, &grown, D);
                    }
                }
            }
        }
        self.exchange(&mut metrics);
        metrics
    }

    fn exchange(&self, metrics: &mut [Tensor]) {
        self.halo.exchange(metrics);
        self.halo.turn(metrics, |motion, metric| *metric = congruent(motion.matrix(), metric));
    }
}
