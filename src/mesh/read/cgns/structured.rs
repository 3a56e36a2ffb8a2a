//! The cells and boundary faces of a structured zone.

use super::patches::{PatchExtent, ZonePatch};
use crate::mesh::CellKind;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawMesh};

/// The corners of a hexahedron, which start with those of a quadrilateral and of a line. Bit `k` is a step along
/// the `k`th axis.
const CORNERS: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

pub struct StructuredZone {
    /// The tag of its first node.
    pub first_tag: u64,
    /// The nodes along each axis.
    pub sizes: Vec<u64>,
}

/// The first and the last index along each axis, from 0.
type IndexBox = Vec<[u64; 2]>;

impl StructuredZone {
    pub fn add(&self, patches: &[ZonePatch], raw_mesh: &mut RawMesh) -> MeshResult<()> {
        let whole: IndexBox = self.sizes.iter().map(|size| [0, size - 1]).collect();
        let dimension = self.sizes.iter().filter(|&&size| size > 1).count();
        if dimension < 2 {
            return Ok(());
        }
        self.add_box(&whole, NO_ENTITY, raw_mesh);
        for patch in patches {
            match patch.extent {
                PatchExtent::Range(range) => {
                    let faces =
                        self.index_box(range, patch.is_of_nodes).ok_or_else(|| patch.out_of_bounds())?;
                    if faces.iter().filter(|[first, last]| first < last).count() == dimension - 1 {
                        let entity_tag = raw_mesh.new_group(dimension - 1, patch.name.clone());
                        self.add_box(&faces, entity_tag, raw_mesh);
                    }
                }
                PatchExtent::List(indices) if patch.is_of_nodes => {
                    let tags = indices.chunks_exact(self.sizes.len()).map(|index| self.tag(index));
                    let tags: Vec<u64> = tags.collect::<Option<_>>().ok_or_else(|| patch.out_of_bounds())?;
                    raw_mesh.node_sets.entry(patch.name.clone()).or_default().extend(tags);
                }
                PatchExtent::List(_) => {
                    return Err(MeshError::new(format!(
                        "the boundary {:?} lists the faces of a structured zone one by one, which is not supported; \
                         export it with ranges, or as an unstructured zone",
                        patch.name
                    )));
                }
            }
        }
        Ok(())
    }

    fn stride(&self, axis: usize) -> u64 {
        self.sizes[..axis].iter().product()
    }

    /// CGNS's index, which counts from 1, as one from 0.
    fn checked(&self, axis: usize, index: i64) -> Option<u64> {
        (index as u64).checked_sub(1).filter(|&index| index < self.sizes[axis])
    }

    fn tag(&self, index: &[i64]) -> Option<u64> {
        let steps =
            index.iter().enumerate().map(|(axis, &i)| Some(self.checked(axis, i)? * self.stride(axis)));
        Some(self.first_tag + steps.sum::<Option<u64>>()?)
    }

    fn index_box(&self, range: &[i64], is_of_nodes: bool) -> Option<IndexBox> {
        let axes = self.sizes.len();
        let ends = |axis: usize| {
            let [a, b] = [axis, axes + axis].map(|k| self.checked(axis, *range.get(k)?));
            Some([a?.min(b?), a?.max(b?)])
        };
        let mut nodes: IndexBox = (0..axes).map(ends).collect::<Option<_>>()?;
        if !is_of_nodes {
            // Faces count cells along them, and nodes across. The far side can only be across.
            let is_at = |axis: usize, index: u64| self.sizes[axis] > 1 && nodes[axis] == [index; 2];
            let across = (0..axes).find(|&axis| is_at(axis, self.sizes[axis] - 1));
            let across =
                across.or((0..axes).filter(|&axis| is_at(axis, 0)).max_by_key(|&axis| self.sizes[axis]))?;
            for axis in (0..axes).filter(|&axis| axis != across) {
                nodes[axis][1] = (nodes[axis][1] + 1).min(self.sizes[axis] - 1);
            }
        }
        Some(nodes)
    }

    /// Adds the elements that fill a box, of the dimension that it has.
    fn add_box(&self, nodes: &IndexBox, entity_tag: i32, raw_mesh: &mut RawMesh) {
        let origin: u64 = nodes.iter().enumerate().map(|(axis, ends)| ends[0] * self.stride(axis)).sum();
        let spans = nodes.iter().enumerate().map(|(axis, [first, last])| (last - first, self.stride(axis)));
        let spans: Vec<(u64, u64)> = spans.filter(|&(cells, _)| cells > 0).collect();
        let shape =
            ElementShape::of_side(1 << spans.len()).unwrap_or(ElementShape::Cell(CellKind::Hexahedron));
        let steps = CORNERS.map(|corner| {
            spans
                .iter()
                .enumerate()
                .map(|(axis, &(_, stride))| (corner >> axis & 1) as u64 * stride)
                .sum::<u64>()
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
