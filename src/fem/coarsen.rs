//! Coarser levels, by joining neighbouring nodes. They need no cells, so any mesh has them.

use super::Geometry;
use super::patches::{Patch, merge};
use super::rays::guess_rays;
use crate::numbers::{add_scaled, difference, dot, norm, scaled, sum};
use crate::parallel::Halo;

/// How a level's nodes and patches relate to those of the next finer level.
pub struct Coarsening {
    /// The coarse node of each owned fine node.
    pub parent: Vec<u32>,
    /// One fine patch of each coarse patch.
    pub patch_source: Vec<usize>,
}

const UNPAIRED: u32 = u32::MAX;

impl<const D: usize> Geometry<D> {
    /// A level about twice as coarse in each direction. Collective.
    pub fn coarsened(&self) -> (Geometry<D>, Coarsening) {
        let (mut coarse, mut coarsening) = self.paired();
        for _ in 1..D {
            let (coarser, next) = coarse.paired();
            coarsening.parent.iter_mut().for_each(|parent| *parent = next.parent[*parent as usize]);
            coarsening.patch_source =
                next.patch_source.iter().map(|&patch| coarsening.patch_source[patch]).collect();
            coarse = coarser;
        }
        coarse.rays =
            (0..coarse.owned()).flat_map(|node| guess_rays(&coarse.offset[coarse.links(node)])).collect();
        (coarse, coarsening)
    }

    /// Pairs each node with the free neighbour that shares most area with it.
    fn pairs(&self) -> (Vec<u32>, usize) {
        let (mut parent, mut count) = (vec![UNPAIRED; self.owned()], 0);
        for node in 0..self.owned() {
            if parent[node] != UNPAIRED {
                continue;
            }
            let (mut strongest, mut best, mut partner) = (0.0_f64, 0.0, node);
            for link in self.links(node) {
                let (other, area) =
                    (self.neighbour[link] as usize, norm(&difference(&self.c_ij[link], &self.c_ji[link])));
                strongest = strongest.max(area);
                // The margin breaks ties by order, not by round-off, which keeps a regular mesh regular.
                if area > 1.001 * best && other != node && parent.get(other) == Some(&UNPAIRED) {
                    (best, partner) = (area, other);
                }
            }
            parent[node] = count;
            if best > 0.2 * strongest {
                parent[partner] = count;
            }
            count += 1;
        }
        (parent, count as usize)
    }

    fn paired(&self) -> (Geometry<D>, Coarsening) {
        let (mut parent, owned) = self.pairs();
        let mut members: Vec<usize> = (0..self.owned()).collect();
        members.sort_by_key(|&node| parent[node]);
        let groups: Vec<&[usize]> = members.chunk_by(|&a, &b| parent[a] == parent[b]).collect();

        // Offsets, unlike positions, hold across a periodic boundary.
        let mut to_centre = vec![[0.0; D]; self.halo.nodes()];
        for group in &groups {
            if let [a, b] = **group {
                let links = self.links(a).filter(|&link| self.neighbour[link] as usize == b);
                let offset =
                    links.map(|link| self.offset[link]).min_by(|x, y| dot(x, x).total_cmp(&dot(y, y)));
                let offset = offset.expect("a pair is linked");
                to_centre[a] = scaled(&offset, self.mass[b] / (self.mass[a] + self.mass[b]));
                to_centre[b] = difference(&to_centre[a], &offset);
            }
        }
        self.halo.exchange(&mut to_centre);
        let (halo, parents_of_ghosts) = Halo::reaching(self.halo.world(), owned, &self.halo.names(&parent));
        parent.extend(parents_of_ghosts);

        let pieces: Vec<_> =
            self.patches.iter().map(|&patch| Patch { node: parent[patch.node as usize], ..patch }).collect();
        let (patches, patch_source) = merge(&pieces);
        let mass: Vec<f64> =
            groups.iter().map(|group| group.iter().map(|&node| self.mass[node]).sum()).collect();
        let most_links = self.neighbour.len();
        let mut coarse = Geometry {
            halo,
            sweep: self.sweep,
            position: groups
                .iter()
                .map(|group| sum(&self.position[group[0]], &to_centre[group[0]]))
                .collect(),
            size: mass.iter().map(|mass| mass.powf(1.0 / D as f64)).collect(),
            mass,
            starts: vec![0],
            neighbour: Vec::with_capacity(most_links),
            c_ij: Vec::with_capacity(most_links),
            m_ij: Vec::new(),
            rays: Vec::new(),
            patches,
            c_ji: Vec::with_capacity(most_links),
            offset: Vec::with_capacity(most_links),
        };
        for group in groups {
            coarse.push_row(self, group, &parent, &to_centre);
        }
        parent.truncate(self.owned());
        (coarse, Coarsening { parent, patch_source })
    }

    fn push_row(&mut self, fine: &Geometry<D>, group: &[usize], parent: &[u32], to_centre: &[[f64; D]]) {
        let first = self.neighbour.len();
        for &node in group {
            for link in fine.links(node) {
                let other = fine.neighbour[link] as usize;
                let offset = sum(&fine.offset[link], &difference(&to_centre[other], &to_centre[node]));
                if parent[other] == parent[node] || offset == [0.0; D] {
                    continue;
                }
                let found = self
                    .find_link(first..self.neighbour.len(), (parent[other], offset))
                    .unwrap_or_else(|| {
                        self.neighbour.push(parent[other]);
                        self.offset.push(offset);
                        self.c_ij.push([0.0; D]);
                        self.c_ji.push([0.0; D]);
                        self.neighbour.len() - 1
                    });
                // The symmetric part, found only along the boundary, is lumped away.
                let area = difference(&fine.c_ij[link], &fine.c_ji[link]);
                add_scaled(&mut self.c_ij[found], 0.5, &area);
                add_scaled(&mut self.c_ji[found], -0.5, &area);
            }
        }
        self.starts.push(self.neighbour.len());
    }
}
