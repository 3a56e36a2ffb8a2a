//! Sets of nodes that grow along the links and diagonals, alike on any partition.

use crate::fem::Geometry;
use crate::numbers::{difference, dot};

/// A flag for each node, ghosts included. Whatever builds one is collective.
#[derive(Clone)]
pub struct NodeSet(Vec<u8>);

impl NodeSet {
    /// `is_member` is asked about the owned nodes.
    pub fn of<const D: usize>(geometry: &Geometry<D>, is_member: impl Fn(usize) -> bool) -> Self {
        NodeSet(geometry.halo.with_ghosts((0..geometry.owned()).map(|node| is_member(node).into()).collect()))
    }

    pub fn has(&self, node: usize) -> bool {
        self.0[node] != 0
    }

    /// Collective.
    pub fn is_empty<const D: usize>(&self, geometry: &Geometry<D>) -> bool {
        !geometry.halo.world().any(self.0.contains(&1))
    }

    /// The set with so many `rings` of neighbours added.
    pub fn widened<const D: usize>(mut self, geometry: &Geometry<D>, rings: usize) -> Self {
        if self.is_empty(geometry) {
            return self;
        }
        for _ in 0..rings {
            let is_near = |node| self.has(node) || geometry.surroundings(node).any(|other| self.has(other));
            self = Self::of(geometry, is_near);
        }
        self
    }

    /// With every node that a chain of links, each with a component along the `velocity`, leads to through
    /// nodes that it `may_enter`.
    ///
    /// That is much wider than a stream tube, and so covers all that numerical diffusion can reach.
    pub fn and_downstream<const D: usize>(
        mut self,
        geometry: &Geometry<D>,
        velocity: impl Fn(usize) -> [f64; D],
        may_enter: impl Fn(usize) -> bool,
    ) -> Self {
        if self.is_empty(geometry) {
            return self;
        }
        let position = geometry.halo.positions_with_ghosts(&geometry.position);
        let leads = |from: usize, to: usize| {
            dot(&difference(&position[to], &position[from]), &velocity(to)) > 0.0 && may_enter(to)
        };
        let mut front = Vec::new();
        // Each round fills a rank's own nodes, so there are as many rounds as partition boundaries to cross.
        loop {
            let mut has_grown = false;
            for start in 0..geometry.owned() {
                let feeds = |from: usize| self.has(from) && leads(from, start);
                if self.has(start) || !geometry.surroundings(start).any(feeds) {
                    continue;
                }
                (self.0[start], has_grown) = (1, true);
                front.push(start);
                while let Some(from) = front.pop() {
                    for to in geometry.surroundings(from) {
                        if to < geometry.owned() && !self.has(to) && leads(from, to) {
                            self.0[to] = 1;
                            front.push(to);
                        }
                    }
                }
            }
            if !geometry.halo.world().any(has_grown) {
                return self;
            }
            geometry.halo.exchange(&mut self.0);
        }
    }
}
