//! Checks Mmg's result for a piece, and fits it back into the mesh.

use super::input::{
    FIRST_EDGE_REFERENCE, FIRST_VERTEX_REFERENCE, HELD, MeshPiece, TagPair, sides_of, sorted,
};
use crate::numbers::sum;
use crate::remesh::mmg::MeditMesh;
use crate::remesh::simplex::{EDGES, Point, distance, measure};
use crate::remesh::simplex_mesh::{NO_TAG, SimplexCell, SimplexVertex};
use crate::tuning::remeshing::MOST_VOLUME_CHANGE;
use rustc_hash::FxHashMap;

/// Mmg's result, once it is known to fit the piece's place.
pub struct RemeshedPiece {
    pub positions: Vec<Point>,
    /// For each vertex that had to stay, its index in the piece.
    pub kept: Vec<Option<u32>>,
    pub cells: Vec<RemeshedCell>,
}

#[derive(Clone, Copy)]
pub struct RemeshedCell {
    pub corners: [u32; 4],
    pub is_shifted: bool,
    pub patches: [u32; 4],
    pub curves: [u32; 6],
}

impl MeshPiece {
    /// Checks that Mmg's `result` is a valid mesh with the same held sides. The error says what is wrong with it.
    pub fn accept(&self, result: &MeditMesh) -> Result<RemeshedPiece, &'static str> {
        let kept = self.kept_vertices(result)?;
        let position = |(new, kept): (&(Point, u32), &Option<u32>)| {
            kept.map_or(new.0, |k| self.medit.vertices[k as usize].0)
        };
        let positions: Vec<Point> = result.vertices.iter().zip(&kept).map(position).collect();
        self.check_volumes(result, &positions)?;

        let dimension = self.dimension;
        let mut uses = FxHashMap::<[u32; 4], u8>::default();
        for side in result.cells.iter().flat_map(|cell| sides_of(cell.0, dimension)) {
            let count = uses.entry(sorted(side, dimension)).or_default();
            *count = count.saturating_add(1);
        }
        let tagged =
            |list: &[([u32; 4], u32)], count, first: u32, tags: &[TagPair]| -> FxHashMap<[u32; 4], TagPair> {
                let entry = |&(vertices, reference): &([u32; 4], u32)| {
                    Some((sorted(vertices, count), *tags.get(reference.checked_sub(first)? as usize)?))
                };
                list.iter().filter_map(entry).collect()
            };
        let sides = tagged(&result.sides, dimension, HELD + 1, &self.side_tags);
        let edges = tagged(&result.edges, 2, FIRST_EDGE_REFERENCE, &self.edge_tags);
        let in_piece = |vertices: [u32; 4]| vertices.map(|vertex| kept[vertex as usize].unwrap_or(u32::MAX));

        let (mut cells, mut held_count) = (Vec::with_capacity(result.cells.len()), 0);
        for &(corners, reference) in &result.cells {
            let (group, mut patches) = (usize::from(reference == 2), [NO_TAG; 4]);
            for (patch, side) in patches.iter_mut().zip(sides_of(corners, dimension)) {
                let (key, held) =
                    (sorted(side, dimension), self.held_sides.get(&sorted(in_piece(side), dimension)));
                *patch = match (uses[&key], held, sides.get(&key).map(|tags| tags[group])) {
                    (1, Some(&patch), _) => patch,
                    (1 | 2, None, Some(patch)) if patch != NO_TAG => patch,
                    (2, None, None) => NO_TAG,
                    _ => return Err("its cells do not fit together"),
                };
                held_count += usize::from(held.is_some());
            }
            let curve = |[a, b]: [usize; 2]| {
                let edge = sorted([corners[a], corners[b], 0, 0], 2);
                let held = self.held_edges.get(&sorted([in_piece(edge)[0], in_piece(edge)[1]], 2));
                held.or(edges.get(&edge)).map_or(NO_TAG, |tags| tags[group])
            };
            let curves = if dimension == 3 { EDGES.map(curve) } else { [NO_TAG; 6] };
            cells.push(RemeshedCell { corners, is_shifted: group == 1, patches, curves });
        }
        if held_count != self.held_sides.len() {
            return Err("it changed the interface between two ranks");
        }
        Ok(RemeshedPiece { positions, kept, cells })
    }

    /// New vertices can inherit a reference, so the position must agree too, up to Mmg's scaling.
    fn kept_vertices(&self, result: &MeditMesh) -> Result<Vec<Option<u32>>, &'static str> {
        let mut nearest = FxHashMap::<u32, (f64, usize)>::default();
        for (new, (position, reference)) in result.vertices.iter().enumerate() {
            let Some(old) = reference.checked_sub(FIRST_VERTEX_REFERENCE) else { continue };
            let gap =
                self.medit.vertices.get(old as usize).map_or(f64::INFINITY, |old| distance(&old.0, position));
            let best = nearest.entry(old).or_insert((gap, new));
            *best = if gap < best.0 { (gap, new) } else { *best };
        }
        let coordinates = self.medit.vertices.iter().flat_map(|(position, _)| position);
        let size = coordinates.fold(0.0, |most, x| x.abs().max(most));
        let mut kept = vec![None; result.vertices.len()];
        for &old in &self.medit.fixed_vertices {
            let found = nearest.get(&old).filter(|(gap, _)| *gap <= 1e-12 * size);
            kept[found.ok_or("it lost a corner, or a point between two ranks")?.1] = Some(old);
        }
        Ok(kept)
    }

    fn check_volumes(&self, result: &MeditMesh, positions: &[Point]) -> Result<(), &'static str> {
        let volume = |(corners, _): &([u32; 4], u32)| {
            measure(&corners.map(|k| positions[k as usize])[..=self.dimension])
        };
        let after: Vec<f64> = result.cells.iter().map(volume).collect();
        if !after.iter().all(|&volume| volume > 0.0) {
            return Err("it has an inverted cell");
        }
        let change = after.iter().sum::<f64>() / self.volumes().sum::<f64>() - 1.0;
        if change.abs() < MOST_VOLUME_CHANGE { Ok(()) } else { Err("it fills another volume") }
    }

    /// The cells of the whole mesh that `result` stands for. New nodes are numbered from `first_node`.
    pub fn cells_of(&self, result: &RemeshedPiece, first_node: u64) -> Vec<SimplexCell> {
        let vertex = |index: u32, is_shifted: bool| {
            let (index, mut image) = (index as usize, [0; 3]);
            let mut position = result.positions[index];
            let Some(old) = result.kept[index] else {
                if let Some((period, shift)) = self.seam.filter(|_| is_shifted) {
                    (position, image[period]) = (sum(&position, &shift), 1);
                }
                let node = first_node + index as u64;
                return SimplexVertex { position, node, point: 0, image, is_corner: 0, is_pending: 0 };
            };
            let originals = self.originals[old as usize];
            let mut vertex =
                originals[usize::from(is_shifted)].or(originals[0]).or(originals[1]).expect("a cell has it");
            vertex.is_pending &= u8::from(self.is_held[old as usize]);
            vertex
        };
        let cell = |&RemeshedCell { corners, is_shifted, patches, curves }: &RemeshedCell| SimplexCell {
            vertices: corners.map(|index| vertex(index, is_shifted)),
            id: 0,
            patches,
            curves,
        };
        result.cells.iter().map(cell).collect()
    }
}
