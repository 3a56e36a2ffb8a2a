//! The triangles that bound a 3D mesh, and how they join.

use crate::numbers::{cross, difference, norm};
use crate::remesh::simplex::{Point, angle_between, distance, side_normal};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

pub struct SurfaceEdge {
    pub ends: [u32; 2],
    pub facets: Vec<usize>,
}

pub struct BoundarySurface<'a> {
    pub positions: &'a [Point],
    pub facets: &'a [[u32; 3]],
    /// Outward, of unit length.
    pub normals: Vec<Point>,
    pub edges: Vec<SurfaceEdge>,
    /// For each facet, the edge from each corner to the next.
    pub edges_of: Vec<[usize; 3]>,
    pub facets_at: FxHashMap<u32, Vec<usize>>,
}

impl<'a> BoundarySurface<'a> {
    pub fn new(positions: &'a [Point], facets: &'a [[u32; 3]]) -> Self {
        let (mut edges, mut edges_of) = (Vec::<SurfaceEdge>::new(), Vec::new());
        let (mut known, mut facets_at) = (FxHashMap::default(), FxHashMap::<u32, Vec<usize>>::default());
        for (facet, corners) in facets.iter().enumerate() {
            edges_of.push([0, 1, 2].map(|k| {
                facets_at.entry(corners[k]).or_default().push(facet);
                let (from, to) = (corners[k], corners[(k + 1) % 3]);
                let edge = *known.entry([from.min(to), from.max(to)]).or_insert(edges.len());
                if edge == edges.len() {
                    edges.push(SurfaceEdge { ends: [from, to], facets: Vec::new() });
                }
                edges[edge].facets.push(facet);
                edge
            }));
        }
        let normal = |corners: &[u32; 3]| side_normal(&corners.map(|point| positions[point as usize]));
        let normals = facets.iter().map(normal).collect();
        BoundarySurface { positions, facets, normals, edges, edges_of, facets_at }
    }

    pub fn position(&self, point: u32) -> Point {
        self.positions[point as usize]
    }

    pub fn corners(&self, facet: usize) -> [Point; 3] {
        self.facets[facet].map(|point| self.position(point))
    }

    pub fn ends(&self, edge: usize) -> [Point; 2] {
        self.edges[edge].ends.map(|end| self.position(end))
    }

    /// The facet's height over one of its edges.
    pub fn height(&self, facet: usize, edge: usize) -> f64 {
        let ([a, b, c], [from, to]) = (self.corners(facet), self.ends(edge));
        norm(&cross(&difference(&b, &a), &difference(&c, &a))) / distance(&from, &to)
    }

    /// The angle by which the surface turns at an edge. It is infinite unless just two facets meet there.
    pub fn dihedral(&self, edge: usize) -> f64 {
        match self.edges[edge].facets[..] {
            [a, b] => angle_between(&self.normals[a], &self.normals[b]),
            _ => f64::INFINITY,
        }
    }

    /// The lowest and the highest of the `patches` of an edge's facets.
    pub fn patches_beside(&self, edge: usize, patches: &[u32]) -> [u32; 2] {
        let met = self.edges[edge].facets.iter().map(|&facet| patches[facet]);
        [met.clone().min().unwrap_or(0), met.max().unwrap_or(0)]
    }

    /// The facets that can be reached from `seeds` by steps that `may_step(edge, next facet)` allows, the nearest
    /// first.
    pub fn spread(
        &self,
        seeds: &[usize],
        may_step: impl Fn(usize, usize) -> bool,
    ) -> impl Iterator<Item = usize> {
        // Most searches are short, and growing these step by step would take much of their time.
        const ROOM: usize = 96;
        let mut queue = VecDeque::with_capacity(ROOM);
        let mut seen = FxHashSet::with_capacity_and_hasher(ROOM, Default::default());
        queue.extend(seeds);
        seen.extend(seeds.iter().copied());
        std::iter::from_fn(move || {
            let facet: usize = queue.pop_front()?;
            for edge in self.edges_of[facet] {
                let beyond = self.edges[edge].facets.iter().filter(|&&next| next != facet);
                queue.extend(beyond.filter(|&&next| may_step(edge, next) && seen.insert(next)));
            }
            Some(facet)
        })
    }

    /// The first `count` points of the facets, or a few more.
    pub fn points_of(&self, facets: impl Iterator<Item = usize>, count: usize) -> Vec<u32> {
        let mut points = Vec::with_capacity(32);
        for facet in facets {
            for point in self.facets[facet] {
                if !points.contains(&point) {
                    points.push(point);
                }
            }
            if points.len() >= count {
                break;
            }
        }
        points
    }

    /// Numbers the regions of facets that the edges for which `parts` holds cut the surface into.
    pub fn regions(&self, parts: impl Fn(usize) -> bool) -> Vec<u32> {
        let (mut regions, mut count) = (vec![u32::MAX; self.facets.len()], 0);
        for seed in 0..regions.len() {
            if regions[seed] == u32::MAX {
                self.spread(&[seed], |edge, _| !parts(edge)).for_each(|facet| regions[facet] = count);
                count += 1;
            }
        }
        regions
    }
}
