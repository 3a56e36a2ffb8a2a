//! The rows of some nodes, extracted as a geometry of their own.

use super::diagonals::Diagonals;
use super::geometry::{Geometry, Revolution};
use super::patches::Patch;

const ABSENT: u32 = u32::MAX;

/// How a subdomain's nodes and patches relate to those of the whole.
pub struct SubdomainMap {
    /// The chosen owned nodes, the chosen ghosts that they link to, and then their other neighbours.
    pub nodes: Vec<u32>,
    /// The subdomain's node for each node of the whole, or `u32::MAX`.
    pub index: Vec<u32>,
    pub patches: Vec<usize>,
}

impl SubdomainMap {
    /// The values of the subdomain's first `count` nodes.
    pub fn pick<T: Copy>(&self, values: &[T], count: usize) -> Vec<T> {
        self.nodes[..count].iter().map(|&node| values[node as usize]).collect()
    }
}

impl<const D: usize> Geometry<D> {
    /// The neighbours that are not chosen become ghosts that no exchange touches. Collective.
    pub fn subdomain(&self, chosen: &[bool]) -> (Geometry<D>, SubdomainMap) {
        let rows: Vec<usize> = (0..self.owned()).filter(|&node| chosen[node]).collect();
        let links = || rows.iter().flat_map(|&node| self.links(node));
        let mut index = vec![ABSENT; self.halo.nodes()];
        rows.iter().zip(0..).for_each(|(&node, new)| index[node] = new);
        let names = self.halo.names(&index[..self.owned()]);

        let across = rows.iter().flat_map(|&node| self.diagonals.row(node)).map(|&(other, _)| other);
        let mut others: Vec<u32> = links()
            .map(|link| self.neighbour[link])
            .chain(across)
            .filter(|&j| index[j as usize] == ABSENT)
            .collect();
        let name = |node: u32| {
            let is_live_ghost = (self.owned()..self.halo.live_nodes()).contains(&(node as usize));
            is_live_ghost.then(|| names[node as usize - self.owned()]).filter(|name| name.index != ABSENT)
        };
        others.sort_unstable_by_key(|&node| (name(node).is_none(), node));
        others.dedup();
        others.iter().zip(rows.len() as u32..).for_each(|(&node, new)| index[node as usize] = new);
        let ghosts: Vec<_> = others.iter().filter_map(|&node| name(node)).collect();
        let halo = self.halo.with_nodes(rows.len(), &ghosts).with_idle_ghosts(others.len() - ghosts.len());

        let patches =
            (0..self.patches.len()).filter(|&patch| chosen[self.patches[patch].node as usize]).collect();
        let map = SubdomainMap {
            nodes: rows.iter().map(|&node| node as u32).chain(others).collect(),
            index,
            patches,
        };
        let row_of = |node: usize| chosen[node].then(|| map.index[node]);
        let renumbered = |patch: Patch<D>| Patch { node: map.index[patch.node as usize], ..patch };
        let ends = rows.iter().scan(0, |end, &node| {
            *end += self.links(node).len();
            Some(*end)
        });
        let mut diagonals = Diagonals::default();
        for (row, &node) in rows.iter().enumerate() {
            diagonals.push_row(
                row,
                self.diagonals.row(node).iter().map(|&(other, k)| (map.index[other as usize], k)),
            );
        }
        let geometry = Geometry {
            halo,
            order: self.order,
            sweep: self.sweep.iter().filter_map(|&node| row_of(node as usize)).collect(),
            position: map.pick(&self.position, rows.len()),
            mass: map.pick(&self.mass, rows.len()),
            size: map.pick(&self.size, map.nodes.len()),
            starts: std::iter::once(0).chain(ends).collect(),
            neighbour: links().map(|link| map.index[self.neighbour[link] as usize]).collect(),
            c_ij: links().map(|link| self.c_ij[link]).collect(),
            m_ij: links().filter_map(|link| self.m_ij.get(link).copied()).collect(),
            k_ij: links().filter_map(|link| self.k_ij.get(link).copied()).collect(),
            diagonals,
            rays: links().map(|link| self.rays[link]).collect(),
            patches: map.patches.iter().map(|&patch| renumbered(self.patches[patch])).collect(),
            revolution: self.revolution.as_ref().map(|whole| Revolution {
                lumped: map.pick(&whole.lumped, rows.len()),
                links: links().filter_map(|link| whole.links.get(link).copied()).collect(),
                stiffness: map.pick(&whole.stiffness, rows.len().min(whole.stiffness.len())),
            }),
            axis: self.axis.iter().filter_map(|&node| Some(row_of(node)? as usize)).collect(),
        };
        (geometry, map)
    }

    /// The chosen owned nodes, with `layers` of neighbours around them. Collective.
    pub fn with_layers(&self, chosen: impl Iterator<Item = bool>, layers: usize) -> Vec<bool> {
        let mut chosen: Vec<u8> = chosen.map(u8::from).collect();
        chosen.resize(self.halo.nodes(), 0);
        (0..layers).for_each(|_| self.add_layer(&mut chosen));
        chosen[..self.owned()].iter().map(|&flag| flag > 0).collect()
    }

    fn add_layer(&self, chosen: &mut [u8]) {
        self.halo.exchange(chosen);
        let before = chosen.to_vec();
        for node in (0..self.owned()).filter(|&node| before[node] > 0) {
            self.neighbours(node).iter().for_each(|&j| chosen[j as usize] = 1);
        }
        if before[self.owned()..].contains(&1) {
            for (node, chosen) in chosen[..self.owned()].iter_mut().enumerate() {
                self.neighbours(node).iter().for_each(|&j| *chosen |= before[j as usize]);
            }
        }
    }
}
