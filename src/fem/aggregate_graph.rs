//! The nodes and links of a mesh without its operators, and coarser copies of them for the preconditioner.

use super::geometry::Geometry;
use super::ordering::StreamOrder;
use super::pairing::pairs;
use crate::numbers::norm;
use crate::parallel::{Halo, NodeName, RankGroup};

pub struct AggregateGraph<const D: usize> {
    pub halo: Halo,
    order: StreamOrder<D>,
    sweep: Vec<u32>,
    /// An aggregate has the position of one of its members.
    position: Vec<[f64; D]>,
    starts: Vec<usize>,
    neighbour: Vec<u32>,
    /// The area of each link's face.
    area: Vec<f32>,
}

impl<const D: usize> AggregateGraph<D> {
    /// The geometry must have no idle ghosts. Collective.
    pub fn of(geometry: &Geometry<D>) -> Self {
        // Single precision cannot hold the areas of every unit of length.
        let unit =
            geometry.halo.world().max(geometry.size.first().map_or(0.0, |size| size.powi(D as i32 - 1)));
        AggregateGraph {
            halo: geometry.halo.clone(),
            order: geometry.order,
            sweep: geometry.sweep.clone(),
            position: geometry.position.clone(),
            starts: geometry.starts.clone(),
            neighbour: geometry.neighbour.clone(),
            area: geometry.c_ij.iter().map(|c| (norm(c) / unit) as f32).collect(),
        }
    }

    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.neighbour[self.starts[node]..self.starts[node + 1]]
    }

    /// The neighbours of each owned node.
    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.halo.owned()).map(|node| self.neighbours(node))
    }

    /// The owned nodes and the ghosts of `halo`, in the stream order. Collective.
    pub fn order_with_ghosts(&self, halo: &Halo) -> Vec<u32> {
        self.order.with_ghosts(&self.sweep, &self.position, halo)
    }

    /// A graph about half as fine in each direction, and its node for each node and ghost of this one. Collective.
    pub fn coarsened(&self) -> (Self, Vec<u32>) {
        let (mut coarse, mut parents) = self.paired();
        for _ in 1..D {
            let (coarser, next) = coarse.paired();
            parents.iter_mut().for_each(|parent| *parent = next[*parent as usize]);
            coarse = coarser;
        }
        (coarse, parents)
    }

    /// This graph, with the nodes of each group on its leader. Every row keeps its order. Collective.
    pub fn gathered(&self, group: &RankGroup) -> Self {
        let indices = group.scatter(&Vec::from_iter(0..group.gathered_nodes() as u32));
        let names =
            indices.into_iter().map(|index| NodeName { owner: group.leader() as u32, index, turns: 0 });
        let names = self.halo.names_with_ghosts(names.collect());
        let names = Vec::from_iter(self.neighbour.iter().map(|&other| names[other as usize]));
        let (halo, neighbour) = self.halo.reaching(group.gathered_nodes(), &group.gather_lists(&names));
        let mut starts = vec![0];
        for length in group.gather(&Vec::from_iter(self.rows().map(<[_]>::len))) {
            starts.push(starts[starts.len() - 1] + length);
        }
        let (position, area) = (group.gather(&self.position), group.gather_lists(&self.area));
        AggregateGraph {
            halo,
            order: self.order,
            sweep: self.order.sorted(&position),
            position,
            starts,
            neighbour,
            area,
        }
    }

    fn links(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let areas = self.area[self.starts[node]..].iter().map(|&area| f64::from(area));
        self.neighbours(node).iter().map(|&other| other as usize).zip(areas)
    }

    fn paired(&self) -> (Self, Vec<u32>) {
        let (mut parents, sweep) = pairs(&self.sweep, |node| self.links(node));
        let mut members = self.sweep.clone();
        members.sort_by_key(|&node| parents[node as usize]);
        let (halo, parents_of_ghosts) = self.halo.reaching(sweep.len(), &self.halo.names(&parents));
        parents.extend(parents_of_ghosts);
        let (position, neighbour, area) = Default::default();
        let mut coarse =
            AggregateGraph { halo, order: self.order, sweep, position, starts: vec![0], neighbour, area };
        for group in members.chunk_by(|&a, &b| parents[a as usize] == parents[b as usize]) {
            let (own, first) = (parents[group[0] as usize], coarse.neighbour.len());
            let links = group.iter().flat_map(|&node| self.links(node as usize));
            for (other, area) in
                links.map(|(other, area)| (parents[other], area as f32)).filter(|link| link.0 != own)
            {
                match coarse.neighbour[first..].iter().position(|&known| known == other) {
                    Some(place) => coarse.area[first + place] += area,
                    None => {
                        coarse.neighbour.push(other);
                        coarse.area.push(area);
                    }
                }
            }
            coarse.position.push(self.position[group[0] as usize]);
            coarse.starts.push(coarse.neighbour.len());
        }
        (coarse, parents)
    }
}
