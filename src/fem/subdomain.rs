//! The rows of some nodes, extracted as a geometry of their own.

use super::diagonals::Diagonals;
use super::geometry::{Geometry, Revolution};
use super::patches::Patch;
use super::rays::Ray;
use super::subdomain_map::SubdomainMap;
use bytemuck::Pod;

impl<const D: usize> Geometry<D> {
    /// The neighbours that are not chosen become ghosts that no exchange touches. Collective.
    pub fn subdomain(&self, chosen: &[bool]) -> (Geometry<D>, SubdomainMap) {
        let (map, halo) = SubdomainMap::new(self, chosen);
        let ends = map.of_each_row(|node| [self.links(node).len()]).into_iter().scan(0, |end, links| {
            *end += links;
            Some(*end)
        });
        let position = map.of_rows(&self.position);
        let sweep = map.renumbered(|parcel| self.sweep.iter().copied().filter(|&node| parcel.has_row(node)));
        let geometry = Geometry {
            halo,
            order: self.order,
            sweep: if map.arrivals.len() == 1 { sweep } else { self.order.sorted(&position) },
            position,
            mass: map.of_rows(&self.mass),
            size: map.of_nodes(&self.size),
            starts: std::iter::once(0).chain(ends).collect(),
            neighbour: map.renumbered(|parcel| parcel.rows().flat_map(|node| self.neighbours(node)).copied()),
            c_ij: self.of_links(&map, &self.c_ij, |c| c),
            m_ij: self.of_links(&map, &self.m_ij, |m| m),
            k_ij: self.of_links(&map, &self.k_ij, |k| k),
            diagonals: self.diagonals_of(&map),
            rays: self.rays_of(&map),
            patches: self.patches_of(&map),
            revolution: self.revolution.as_ref().map(|whole| Revolution {
                lumped: map.of_rows(&whole.lumped),
                links: self.of_links(&map, &whole.links, |b| b),
                stiffness: map.of_rows(&whole.stiffness),
            }),
            axis: map
                .renumbered(|parcel| {
                    self.axis.iter().map(|&node| node as u32).filter(|&node| parcel.has_row(node))
                })
                .into_iter()
                .map(|node| node as usize)
                .collect(),
        };
        (geometry, map)
    }

    /// A `part` of the value on each of the subdomain's links, or none if the whole has none.
    fn of_links<T: Copy, P: Pod>(&self, map: &SubdomainMap, values: &[T], part: impl Fn(T) -> P) -> Vec<P> {
        map.of_each_row(|node| values.get(self.links(node)).unwrap_or_default().iter().copied().map(&part))
    }

    fn rays_of(&self, map: &SubdomainMap) -> Vec<Ray<D>> {
        let weights = self.of_links(map, &self.rays, |ray| ray.weights);
        let slots = self.of_links(map, &self.rays, |ray| ray.slots);
        let inverse_lengths = self.of_links(map, &self.rays, |ray| ray.inverse_length);
        let ray = |((weights, slots), inverse_length)| Ray { weights, slots, inverse_length };
        weights.into_iter().zip(slots).zip(inverse_lengths).map(ray).collect()
    }

    fn diagonals_of(&self, map: &SubdomainMap) -> Diagonals {
        let row = |node: usize| self.diagonals.row(node);
        let others = map.renumbered(|parcel| parcel.rows().flat_map(row).map(|entry| entry.0));
        let mut entries =
            others.into_iter().zip(map.of_each_row(|node| row(node).iter().map(|entry| entry.1)));
        let mut diagonals = Diagonals::default();
        for (node, count) in map.of_each_row(|node| [row(node).len()]).into_iter().enumerate() {
            diagonals.push_row(node, entries.by_ref().take(count));
        }
        diagonals
    }

    fn patches_of(&self, map: &SubdomainMap) -> Vec<Patch<D>> {
        let nodes = map.renumbered(|parcel| parcel.patches.iter().map(|&patch| self.patches[patch].node));
        let boundaries = map.of_patches(|patch| self.patches[patch].boundary);
        let normals = map.of_patches(|patch| self.patches[patch].normal);
        let patch = |((node, boundary), normal)| Patch { node, boundary, normal };
        nodes.into_iter().zip(boundaries).zip(normals).map(patch).collect()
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
