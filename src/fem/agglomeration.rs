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
        let area = |link: usize| norm(&difference(&self.geometry.c_ij[link], &self.c_ji[link]));
        let (mut parent, sweep) = pairs(&self.geometry.sweep, |node| {
            self.geometry.links(node).map(|link| (self.geometry.neighbour[link] as usize, area(link)))
        });
        let owned = sweep.len();
        let mut members: Vec<usize> = (0..self.geometry.owned()).collect();
        members.sort_by_key(|&node| parent[node]);
        let groups: Vec<&[usize]> = members.chunk_by(|&a, &b| parent[a] == parent[b]).collect();

        // Offsets, unlike positions, hold across a periodic boundary.
        let mut to_centre = vec![[0.0; D]; self.geometry.halo.nodes()];
        for group in &groups {
            if let [a, b] = **group {
                let links =
                    self.geometry.links(a).filter(|&link| self.geometry.neighbour[link] as usize == b);
                let offset =
                    links.map(|link| self.offset[link]).min_by(|x, y| dot(x, x).total_cmp(&dot(y, y)));
                let offset = offset.expect("a pair is linked");
                to_centre[a] =
                    scaled(&offset, self.geometry.mass[b] / (self.geometry.mass[a] + self.geometry.mass[b]));
                to_centre[b] = difference(&to_centre[a], &offset);
            }
        }
        self.geometry.halo.exchange(&mut to_centre);
        self.geometry.halo.turn(&mut to_centre, |motion, offset| *offset = motion.vector(offset));
        let (halo, parents_of_ghosts) =
            self.geometry.halo.reaching(owned, &self.geometry.halo.names(&parent));
        parent.extend(parents_of_ghosts);

        let pieces: Vec<_> = self
            .geometry
            .patches
            .iter()
            .map(|&patch| Patch { node: parent[patch.node as usize], ..patch })
            .collect();
        let (patches, patch_source) = merge(&pieces);
        let totals = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            groups.iter().map(|group| group.iter().map(|&node| value(node)).sum()).collect()
        };
        let (mass, measures) =
            (totals(&|node| self.geometry.mass[node]), totals(&|node| self.geometry.measure(node)));
        let revolution = self.geometry.revolution.as_ref();
        let revolution = revolution
            .map(|fine| Revolution { lumped: totals(&|node| fine.lumped[node]), ..Revolution::default() });
        let most_links = self.geometry.neighbour.len();
        let size = halo.with_ghosts(measures.iter().map(|measure| measure.powf(1.0 / D as f64)).collect());
        let geometry = Geometry {
            halo,
            order: self.geometry.order,
            sweep,
            position: groups
                .iter()
                .map(|group| sum(&self.geometry.position[group[0]], &to_centre[group[0]]))
                .collect(),
            size,
            mass,
            starts: vec![0],
            neighbour: Vec::with_capacity(most_links),
            c_ij: Vec::with_capacity(most_links),
            m_ij: Vec::new(),
            k_ij: Vec::new(),
            diagonals: Default::default(),
            rays: Vec::new(),
            patches,
            revolution,
        };
        let mut coarse = Assembly {
            geometry,
            formulation: self.formulation,
            is_exact: Vec::new(),
            c_ji: Vec::with_capacity(most_links),
            offset: Vec::with_capacity(most_links),
            has_edge_stencil: Vec::new(),
        };
        for group in groups {
            coarse.push_row(self, group, &parent, &to_centre);
        }
        parent.truncate(self.geometry.owned());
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
                let found = self
                    .find_link(first..self.geometry.neighbour.len(), (parent[other], offset))
                    .unwrap_or_else(|| {
                        self.geometry.neighbour.push(parent[other]);
                        self.offset.push(offset);
                        self.geometry.c_ij.push([0.0; D]);
                        self.c_ji.push([0.0; D]);
                        self.geometry.neighbour.len() - 1
                    });
                // The symmetric part, found only along the boundary, is lumped away.
                let area = difference(&fine.geometry.c_ij[link], &fine.c_ji[link]);
                add_scaled(&mut self.geometry.c_ij[found], 0.5, &area);
                add_scaled(&mut self.c_ji[found], -0.5, &area);
            }
        }
        self.geometry.starts.push(self.geometry.neighbour.len());
    }
}
