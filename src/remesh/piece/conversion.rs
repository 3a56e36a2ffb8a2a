//! From loose cells to a piece, and back.

use super::background::{Background, exponential};
use super::elements::{Element, Elements, VertexList};
use super::mesh::{Freedom, MetricPoint, Piece, PieceVertex, least_quality};
use crate::numbers::{each, stable_hash};
use crate::remesh::shape::BoundaryShape;
use crate::remesh::simplex::{EDGES, distance, sides_of};
use crate::remesh::simplex_mesh::{NO_TAG, SimplexCell, SimplexVertex, VertexKey};
use crate::remesh::tensor::Tensor;
use rustc_hash::FxHashMap;

/// A vertex is on the axis if its image is nearer than this share of the farthest image of its side's corners.
const ON_AXIS: f64 = 1e-4;

/// Loose cells, with their distinct vertices listed.
pub struct IndexedCells<'a> {
    cells: &'a [SimplexCell],
    pub vertices: Vec<SimplexVertex>,
    pub corners: Vec<VertexList>,
}

impl<'a> IndexedCells<'a> {
    pub fn new(cells: &'a [SimplexCell]) -> Self {
        let (mut vertices, mut indices) = (Vec::new(), FxHashMap::<VertexKey, u32>::default());
        let mut index_of = |vertex: SimplexVertex| {
            *indices.entry(vertex.key()).or_insert_with(|| {
                vertices.push(vertex);
                vertices.len() as u32 - 1
            })
        };
        let corners = cells.iter().map(|cell| cell.vertices.map(&mut index_of)).collect();
        IndexedCells { cells, vertices, corners }
    }
}

impl<'a, const D: usize> Piece<'a, D> {
    /// `logarithms` are those of the metric at the vertices.
    pub fn new(given: &IndexedCells, logarithms: &[Tensor], shape: &'a BoundaryShape) -> Self {
        let mut piece = Piece {
            shape,
            background: Background::default(),
            points: Vec::new(),
            vertices: Vec::new(),
            changed_at: Vec::new(),
            clock: 0,
            cells: Elements::new(D + 1),
            sides: Elements::new(D),
            segments: Elements::new(2),
        };
        for (next_image, (&label, logarithm)) in (0..).zip(given.vertices.iter().zip(logarithms)) {
            let vertex =
                PieceVertex { label, freedom: Freedom::Inside, next_image, donor: 0, normals: Vec::new() };
            piece.add_vertex(
                MetricPoint { position: label.position, metric: exponential::<D>(logarithm) },
                vertex,
            );
        }
        for (slot, (cell, &corners)) in (0..).zip(given.cells.iter().zip(&given.corners)) {
            piece.add_cell(cell, corners);
            corners.into_iter().for_each(|corner| piece.vertices[corner as usize].donor = slot);
        }
        piece.background = Background {
            positions: given.vertices.iter().map(|vertex| vertex.position).collect(),
            logarithms: logarithms.to_vec(),
            cells: given.corners.clone(),
            neighbours: (0..given.cells.len() as u32)
                .map(|slot| piece.neighbours_holding_interfaces(slot))
                .collect(),
        };
        piece.join_images();
        piece.measure_boundary();
        piece
    }

    fn add_cell(&mut self, cell: &SimplexCell, corners: VertexList) {
        let mut element = Element::new(corners, 0);
        element.quality = self.cell_quality(&element) as f32;
        self.cells.insert(element);
        for (side, patch) in sides_of(corners, D).zip(cell.patches).filter(|&(_, patch)| patch != NO_TAG) {
            self.sides.insert(Element::new(side, patch));
            self.restrict(&side, Freedom::Patch);
        }
        for ([a, b], curve) in EDGES.into_iter().zip(cell.curves).filter(|&(_, curve)| curve != NO_TAG) {
            let ends = each!(k => corners[if k == 0 { a } else { b }]);
            if self.segments.tag_of(ends) == NO_TAG {
                self.segments.insert(Element::new(ends, curve));
                self.restrict(&ends, Freedom::Curve);
            }
        }
    }

    fn restrict(&mut self, vertices: &[u32], freedom: Freedom) {
        for &vertex in vertices {
            let vertex = &mut self.vertices[vertex as usize];
            let own = if vertex.label.is_corner > 0 { Freedom::Corner } else { vertex.freedom };
            vertex.freedom = vertex.freedom.min(own).min(freedom);
        }
    }

    /// The cell opposite each corner. Holds the sides that have neither a neighbour nor a patch.
    fn neighbours_holding_interfaces(&mut self, slot: u32) -> [u32; 4] {
        let (corners, mut neighbours) = (self.cells.get(slot).corners, [NO_TAG; 4]);
        for (k, neighbour) in neighbours[..=D].iter_mut().enumerate() {
            let side = self.cells.face(corners, k);
            *neighbour = self.cells.slots_with(side).find(|&other| other != slot).unwrap_or(NO_TAG);
            if *neighbour == NO_TAG && self.sides.tag_of(side) == NO_TAG {
                self.restrict(&side, Freedom::Held);
            }
        }
        neighbours
    }

    /// Links the periodic images, and holds those whose ring is not whole.
    fn join_images(&mut self) {
        let periodic_sides = |piece: &Self, vertex: u32| -> Vec<_> {
            piece.sides.at(vertex).filter_map(|side| Some((side.corners, piece.crossing(side)?))).collect()
        };
        let periodic: Vec<u32> = (0..self.points.len() as u32)
            .filter(|&vertex| !periodic_sides(self, vertex).is_empty())
            .collect();
        let mut first_of_node = FxHashMap::<u64, u32>::default();
        for &vertex in &periodic {
            let first = *first_of_node.entry(self.vertices[vertex as usize].label.node).or_insert(vertex);
            self.vertices[vertex as usize].next_image =
                std::mem::replace(&mut self.vertices[first as usize].next_image, vertex);
        }
        for &vertex in &periodic {
            let lacks_image = |&(side, crossing): &(VertexList, _)| {
                let reach = |k: u32| {
                    distance(&self.shape.periods.moved(self.position(k), crossing), self.position(k))
                };
                self.image_beyond(vertex, crossing).is_none()
                    && reach(vertex) > ON_AXIS * side.into_iter().map(reach).fold(0.0, f64::max)
            };
            let is_whole = !periodic_sides(self, vertex).iter().any(lacks_image);
            let images: Vec<u32> = self.images(vertex).collect();
            self.restrict(&images, if is_whole { self.freedom(vertex) } else { Freedom::Held });
        }
    }

    fn measure_boundary(&mut self) {
        let on_boundary: Vec<u32> =
            (0..self.points.len() as u32).filter(|&vertex| !self.sides.slots_at(vertex).is_empty()).collect();
        for &vertex in &on_boundary {
            self.vertices[vertex as usize].normals =
                self.on_shape(self.position(vertex), None, self.sides.at(vertex)).1;
        }
        on_boundary.into_iter().for_each(|vertex| self.refresh(vertex, false));
    }

    pub fn least_cell_quality(&self) -> f64 {
        least_quality((0..self.points.len() as u32).flat_map(|vertex| self.cells.at(vertex)))
    }

    /// The sides of cells that have neither one neighbour nor a patch, and the patches' sides that have not one
    /// cell, as a hash. An operation that changes it has torn the mesh.
    pub fn seams(&self) -> u64 {
        let hash = |corners: VertexList| {
            let mut side: [u32; D] = each!(k => corners[k]);
            side.sort_unstable();
            let is_ascending = (0..D).filter(|&k| corners[k] < corners[(k + 1) % D]).count() == D - 1;
            let hash = stable_hash(0, side.map(u64::from));
            if if D == 2 { corners[0] < corners[1] } else { is_ascending } {
                hash
            } else {
                hash.wrapping_neg()
            }
        };
        let mut total = 0_u64;
        for vertex in 0..self.points.len() as u32 {
            let is_first = |element: &&Element| element.corners[0] == vertex;
            for side in self.cells.at(vertex).filter(is_first).flat_map(|cell| sides_of(cell.corners, D)) {
                total = total.wrapping_add(hash(side));
            }
            total = self
                .sides
                .at(vertex)
                .filter(is_first)
                .fold(total, |total, side| total.wrapping_sub(hash(side.corners)));
        }
        total
    }

    /// An upper bound on the new nodes of [`Self::add_cells_to`].
    pub fn node_count(&self) -> u64 {
        self.points.len() as u64
    }

    /// Adds the cells in the order of a breadth-first search, which keeps neighbours close in memory. All nodes that
    /// are not held are numbered in that order, from `first_node`.
    pub fn add_cells_to(&self, cells: &mut Vec<SimplexCell>, first_node: u64) {
        let (order, ranks) = self.breadth_first();
        let label = |vertex: u32| {
            let PieceVertex { label, freedom, .. } = self.vertices[vertex as usize];
            let rank = self.images(vertex).map(|image| ranks[image as usize]).min().unwrap_or(0);
            let (position, node) = (*self.position(vertex), first_node + u64::from(rank));
            if freedom == Freedom::Held {
                label
            } else {
                SimplexVertex { position, node, is_pending: 0, ..label }
            }
        };
        let labels: Vec<SimplexVertex> = (0..self.points.len() as u32).map(label).collect();
        let cell = |&Element { corners, .. }: &Element| {
            let mut patches = [NO_TAG; 4];
            patches
                .iter_mut()
                .zip(sides_of(corners, D))
                .for_each(|(patch, side)| *patch = self.sides.tag_of(side));
            let curves =
                EDGES.map(|[a, b]| self.segments.tag_of(each!(k => corners[if k == 0 { a } else { b }])));
            SimplexCell { vertices: corners.map(|corner| labels[corner as usize]), id: 0, patches, curves }
        };
        let first_at = |vertex: u32| self.cells.at(vertex).filter(move |cell| cell.corners[0] == vertex);
        cells.reserve(self.cells.count());
        cells.extend(order.into_iter().flat_map(first_at).map(cell));
    }

    /// The vertices that have cells, and each one's place among them.
    fn breadth_first(&self) -> (Vec<u32>, Vec<u32>) {
        let (mut order, mut ranks, mut visited) = (Vec::new(), vec![u32::MAX; self.points.len()], 0);
        for seed in 0..self.points.len() as u32 {
            let mut next = (ranks[seed as usize] == u32::MAX).then_some(seed);
            while let Some(vertex) = next {
                for corner in self.cells.at(vertex).flat_map(|cell| cell.corners) {
                    if ranks[corner as usize] == u32::MAX {
                        ranks[corner as usize] = order.len() as u32;
                        order.push(corner);
                    }
                }
                next = order.get(visited).copied();
                visited += usize::from(next.is_some());
            }
        }
        (order, ranks)
    }
}
