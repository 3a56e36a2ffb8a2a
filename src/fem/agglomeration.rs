//! Coarse grids by pairwise agglomeration of nodes. They need no cells, so any mesh has them.

use super::assembly::Assembly;
use super::geometry::{Geometry, Revolution};
use super::pairing::pairs;
use super::patches::{Patch, merge};
use super::rays::approximate_rays;
use crate::numbers::{add_scaled, difference, dot, norm, scaled, sum};

/// How a grid's nodes and patches relate to those of the next finer grid.
pub struct Coarsening {
    /// The coarse node of each owned fine node.
    pub parent: Vec<u32>,
    /// One fine patch of each coarse patch.
    pub patch_source: Vec<usize>,
}

impl<const D: usize> Assembly<D> {
    /// A grid about twice as coarse in each direction. Collective.
    pub fn coarsened(&self) -> (Assembly<D>, Coarsening) {
        let (mut coarse, mut coarsening) = self.paired();
        for _ in 1..D {
            let (coarser, next) = coarse.paired();
            coarsening.parent.iter_mut().for_each(|parent| *parent = next.parent[*parent as usize]);
            coarsening.patch_source =
                next.patch_source.iter().map(|&patch| coarsening.patch_source[patch]).collect();
            coarse = coarser;
        }
        coarse.geometry.rays = (0..coarse.geometry.owned())
            .flat_map(|node| approximate_rays(&coarse.offset[coarse.geometry.links(node)]))
            .collect();
        coarse.is_exact = vec![false; coarse.offset.len()];
        coarse.geometry.k_ij = coarse.two_point_stiffness();
        (coarse, coarsening)
    }

    /// The area of each link's face, over the mean size of its nodes.
    fn two_point_stiffness(&self) -> Vec<f32> {
        let Geometry { c_ij, size, neighbour, .. } = &self.geometry;
        let row = |node: usize| {
            self.geometry.links(node).map(move |link| {
                (4.0 * norm(&c_ij[link]) / (size[node] + size[neighbour[link] as usize])) as f32
            })
        };
        (0..self.geometry.owned()).flat_map(row).collect()
    }

    fn paired(&self) -> (Assembly<D>, Coarsening) {
        let fine = &self.geometry;
        let area = |link: usize| {
            (fine.neighbour[link] as usize, norm(&difference(&fine.c_ij[link], &self.c_ji[link])))
        };
        let (mut parent, sweep) = pairs(&fine.sweep, |node| fine.links(node).map(area));
        let owned = sweep.len();
        let mut members: Vec<usize> = (0..fine.owned()).collect();
        members.sort_by_key(|&node| parent[node]);
        let groups: Vec<&[usize]> = members.chunk_by(|&a, &b| parent[a] == parent[b]).collect();

        // Offsets, unlike positions, hold across a periodic boundary.
        let mut to_centre = vec![[0.0; D]; fine.halo.nodes()];
        for group in &groups {
            if let [a, b] = **group {
                let links = fine.links(a).filter(|&link| fine.neighbour[link] as usize == b);
                let offset =
                    links.map(|link| self.offset[link]).min_by(|x, y| dot(x, x).total_cmp(&dot(y, y)));
                let offset = offset.expect("a pair is linked");
                to_centre[a] = scaled(&offset, fine.mass[b] / (fine.mass[a] + fine.mass[b]));
                to_centre[b] = difference(&to_centre[a], &offset);
            }
        }
        fine.halo.exchange(&mut to_centre);
        fine.halo.turn(&mut to_centre, |motion, offset| *offset = motion.vector(offset));
        let (halo, parents_of_ghosts) = fine.halo.reaching(owned, &fine.halo.names(&parent));
        parent.extend(parents_of_ghosts);

        let pieces: Vec<_> =
            fine.patches.iter().map(|&patch| Patch { node: parent[patch.node as usize], ..patch }).collect();
        let (patches, patch_source) = merge(&pieces);
        let totals = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            groups.iter().map(|group| group.iter().map(|&node| value(node)).sum()).collect()
        };
        let (mass, measures) = (totals(&|node| fine.mass[node]), totals(&|node| fine.measure(node)));
        let revolution = fine.revolution.as_ref().map(|fine| {
            let lumped = totals(&|node| fine.lumped[node]);
            // ∫ dV / r², with the node's mean of 1 / r.
            let stiffness = lumped.iter().zip(&mass).map(|(lumped, mass)| lumped * lumped / mass).collect();
            Revolution { lumped, links: Vec::new(), stiffness }
        });
        let most_links = fine.neighbour.len();
        let size = halo.with_ghosts(measures.iter().map(|measure| measure.powf(1.0 / D as f64)).collect());
        let geometry = Geometry {
            sweep,
            position: groups
                .iter()
                .map(|group| sum(&fine.position[group[0]], &to_centre[group[0]]))
                .collect(),
            size,
            mass,
            neighbour: Vec::with_capacity(most_links),
            c_ij: Vec::with_capacity(most_links),
            patches,
            revolution,
            ..Geometry::empty(halo, fine.order)
        };
        let (c_ji, offset) = (Vec::with_capacity(most_links), Vec::with_capacity(most_links));
        let mut coarse = Assembly { c_ji, offset, ..Assembly::around(geometry, self.formulation) };
        for group in groups {
            coarse.push_row(self, group, &parent, &to_centre);
        }
        parent.truncate(fine.owned());
        (coarse, Coarsening { parent, patch_source })
    }

    fn push_row(&mut self, fine: &Assembly<D>, group: &[usize], parent: &[u32], to_centre: &[[f64; D]]) {
        let first = self.geometry.neighbour.len();
        for &node in group {
            for link in fine.geometry.links(node) {
                let other = fine.geometry.neighbour[link] as usize;
                let offset = sum(&fine.offset[link], &difference(&to_centre[other], &to_centre[node]));
                if parent[other] == parent[node] || offset == [0.0; D] {
                    continue;
                }
                let found = self.add_link(first, (parent[other], offset));
                self.geometry.c_ij.resize(self.offset.len(), [0.0; D]);
                self.c_ji.resize(self.offset.len(), [0.0; D]);
                // The symmetric part, found only along the boundary, is lumped away.
                let area = difference(&fine.geometry.c_ij[link], &fine.c_ji[link]);
                add_scaled(&mut self.geometry.c_ij[found], 0.5, &area);
                add_scaled(&mut self.c_ji[found], -0.5, &area);
            }
        }
        self.geometry.starts.push(self.geometry.neighbour.len());
    }
}
