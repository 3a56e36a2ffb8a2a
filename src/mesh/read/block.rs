//! The cells and boundary faces of a structured block.

use crate::mesh::CellKind;
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawMesh};

/// The corners of a hexahedron, which start with those of a quadrilateral and of a line. Bit `k` is a step along
/// the `k`th axis.
const CORNERS: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

pub struct StructuredBlock {
    pub first_tag: u64,
    /// The nodes along each axis.
    pub sizes: Vec<u64>,
}

/// The first and the last index along each axis, from 0.
pub type IndexBox = Vec<[u64; 2]>;

fn dimension_of(nodes: &IndexBox) -> usize {
    nodes.iter().filter(|[first, last]| first < last).count()
}

impl StructuredBlock {
    pub fn whole(&self) -> IndexBox {
        self.sizes.iter().map(|size| [0, size - 1]).collect()
    }

    pub fn dimension(&self) -> usize {
        dimension_of(&self.whole())
    }

    /// A block that is only a curve has none.
    pub fn add_cells(&self, raw_mesh: &mut RawMesh) {
        raw_mesh.is_in_blocks = true;
        if self.dimension() >= 2 {
            self.add_box(&self.whole(), NO_ENTITY, raw_mesh);
        }
    }

    /// Lists the faces of a box in a group. A box of cells, of edges or of one point is no boundary.
    pub fn add_faces(&self, nodes: &IndexBox, entity_tag: i32, raw_mesh: &mut RawMesh) {
        if self.dimension() >= 2 && dimension_of(nodes) + 1 == self.dimension() {
            self.add_box(nodes, entity_tag, raw_mesh);
        }
    }

    /// From the first index along each axis and then the last, which count from 1 and may run backward.
    pub fn index_box(&self, range: &[i64]) -> Option<IndexBox> {
        let axes = self.sizes.len();
        let ends = |axis: usize| {
            let index =
                |k: usize| (*range.get(k)? as u64).checked_sub(1).filter(|&index| index < self.sizes[axis]);
            let (a, b) = (index(axis)?, index(axes + axis)?);
            Some([a.min(b), a.max(b)])
        };
        (0..axes).map(ends).collect()
    }

    pub fn tags_in(&self, nodes: &IndexBox) -> Vec<u64> {
        nodes.iter().enumerate().fold(vec![self.first_tag], |tags, (axis, &[first, last])| {
            (first..=last)
                .flat_map(|index| tags.iter().map(move |tag| tag + index * self.stride(axis)))
                .collect()
        })
    }

    fn stride(&self, axis: usize) -> u64 {
        self.sizes[..axis].iter().product()
    }

    /// Adds the elements that fill a box, of the dimension that it has.
    fn add_box(&self, nodes: &IndexBox, entity_tag: i32, raw_mesh: &mut RawMesh) {
        let origin: u64 = nodes.iter().enumerate().map(|(axis, ends)| ends[0] * self.stride(axis)).sum();
        let spans = nodes.iter().enumerate().map(|(axis, [first, last])| (last - first, self.stride(axis)));
        let spans: Vec<(u64, u64)> = spans.filter(|&(cells, _)| cells > 0).collect();
        let shape =
            ElementShape::of_side(1 << spans.len()).unwrap_or(ElementShape::Cell(CellKind::Hexahedron));
        let steps = CORNERS.map(|corner| {
            (0..spans.len()).map(|axis| (corner >> axis & 1) as u64 * spans[axis].1).sum::<u64>()
        });
        for element in 0..spans.iter().map(|&(cells, _)| cells).product() {
            let advance = |(rest, tag): (u64, u64), &(cells, stride): &(u64, u64)| {
                (rest / cells, tag + rest % cells * stride)
            };
            let (_, first) = spans.iter().fold((element, self.first_tag + origin), advance);
            raw_mesh.append(shape, entity_tag, 0, &steps.map(|step| first + step)[..shape.corners()]);
        }
    }
}
