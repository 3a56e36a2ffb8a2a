//! The edges of a subdomain, taken from the batches of the whole.

use super::batches::{CellShare, EdgeBatch, Edges, group};
use crate::fem::SubdomainMap;
use crate::numbers::{LANES, each};

/// Where an edge is stored.
#[derive(Clone, Copy)]
struct StoredEdge {
    batch: usize,
    lane: usize,
}

impl<const D: usize> Edges<D> {
    /// The edges of the subdomain's first `owned` nodes.
    pub fn subdomain(&self, map: &SubdomainMap, owned: usize) -> Self {
        let ends =
            |StoredEdge { batch, lane }: StoredEdge| self.batches[batch].nodes.map(|nodes| nodes[lane]);
        let all =
            (0..self.batches.len()).flat_map(|batch| (0..LANES).map(move |lane| StoredEdge { batch, lane }));
        let places = Vec::from_iter(map.parcels.iter().map(|parcel| {
            let is_sent = |&edge: &StoredEdge| {
                ends(edge).iter().any(|&node| parcel.has_row(node))
                    && self.batches[edge.batch].area[edge.lane] > 0.0
            };
            Vec::from_iter(all.clone().filter(is_sent))
        }));
        let sent_ends = map.send(|index| {
            places[index].iter().map(move |&edge| ends(edge).map(|node| map.parcels[index].place(node)))
        });
        let mut edges = Vec::new();
        let arrived = map
            .arrivals
            .iter()
            .zip(&sent_ends)
            .flat_map(|(arrival, ends)| ends.iter().map(move |ends| (arrival, ends)));
        for (index, (arrival, places)) in arrived.enumerate() {
            let nodes = places.map(|place| arrival.nodes[place as usize]);
            // An edge between two parcels comes in both. That of its lower node keeps it.
            let is_twin = |end: usize| places[end] as usize >= arrival.rows && nodes[end] < nodes[1 - end];
            edges.extend((!is_twin(0) && !is_twin(1)).then_some((index, nodes)));
        }

        let vectors = sent(map, &places, |StoredEdge { batch, lane }| {
            let batch = &self.batches[batch];
            Some([batch.normal, batch.half_offset].map(|vector| vector.map(|lanes| lanes[lane])))
        });
        let areas = sent(map, &places, |edge| Some(self.batches[edge.batch].area[edge.lane]));
        let weights = sent(map, &places, |StoredEdge { batch, lane }| {
            let batch = &self.batches[batch];
            Some([batch.damping[lane], batch.is_skew[lane], batch.is_damped[lane]])
        });
        let shares = sent(map, &places, |StoredEdge { batch, lane }| {
            Some(self.cell_shares.get(batch)?.c.map(|c| c.map(|lanes| lanes[lane])))
        });
        let sizes = sent(map, &places, |StoredEdge { batch, lane }| {
            self.cell_shares
                .get(batch)
                .map(|share| [share.c_norm[0][lane], share.c_norm[1][lane], share.size[lane]])
        });

        let (groups, interior) =
            group(&edges, |(_, nodes)| nodes.iter().all(|&node| (node as usize) < owned));
        let batch = |&(edges, used): &([&(usize, [u32; 2]); LANES], usize)| {
            let [normal, half_offset] = each!(k => each!(d => each!(lane => vectors[edges[lane].0][k][d])));
            let [damping, is_skew, is_damped] = each!(k => each!(lane => weights[edges[lane].0][k]));
            let area = each!(lane => if lane < used { areas[edges[lane].0] } else { 0.0 });
            let nodes = each!(end => each!(lane => edges[lane].1[end]));
            EdgeBatch { nodes, normal, area, half_offset, damping, is_skew, is_damped }
        };
        let cell_share = |&(edges, _): &([&(usize, [u32; 2]); LANES], usize)| CellShare {
            c: each!(end => each!(d => each!(lane => shares[edges[lane].0][end][d]))),
            c_norm: each!(end => each!(lane => sizes[edges[lane].0][end])),
            size: each!(lane => sizes[edges[lane].0][2]),
        };
        let cell_shares = groups.iter().filter(|_| !shares.is_empty()).map(cell_share).collect();
        Edges { batches: groups.iter().map(batch).collect(), interior, cell_shares }
    }
}

/// The `value` of each edge that arrives, where each parcel sends those at its `places`.
fn sent<T: bytemuck::Pod>(
    map: &SubdomainMap,
    places: &[Vec<StoredEdge>],
    value: impl Fn(StoredEdge) -> Option<T>,
) -> Vec<T> {
    map.send(|index| places[index].iter().copied().filter_map(&value)).concat()
}
