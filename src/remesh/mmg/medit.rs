//! The binary MEDIT files that Mmg reads and writes: version 2, with 32-bit indices and 64-bit reals.

use crate::remesh::simplex::Point;
use crate::remesh::tensor::Tensor;

const DIMENSION: i32 = 3;
const VERTICES: i32 = 4;
const EDGES: i32 = 5;
const TRIANGLES: i32 = 6;
const TETRAHEDRA: i32 = 8;
const CORNERS: i32 = 13;
const RIDGES: i32 = 14;
const REQUIRED_VERTICES: i32 = 15;
const REQUIRED_EDGES: i32 = 16;
const REQUIRED_TRIANGLES: i32 = 17;
const END: i32 = 54;
const SOLUTION_AT_VERTICES: i32 = 62;
const SYMMETRIC_TENSOR: u32 = 3;

/// An element's vertices, of which only the first few count, and its reference number.
pub type MeditElement = ([u32; 4], u32);

/// Indices count from 0. Only the first four lists are read back.
#[derive(Default)]
pub struct MeditMesh {
    pub vertices: Vec<(Point, u32)>,
    pub cells: Vec<MeditElement>,
    /// The sides of cells that bound the mesh, or that part cells with different references.
    pub sides: Vec<MeditElement>,
    /// In 3D, the edges that lie on curves.
    pub edges: Vec<MeditElement>,
    pub fixed_vertices: Vec<u32>,
    pub fixed_sides: Vec<u32>,
    pub fixed_edges: Vec<u32>,
    pub ridges: Vec<u32>,
}

struct MeditWriter(Vec<u8>);

impl MeditWriter {
    fn new(dimension: usize) -> MeditWriter {
        MeditWriter([1, 2, DIMENSION, 20, dimension as i32].map(i32::to_ne_bytes).concat())
    }

    fn integers(&mut self, values: impl IntoIterator<Item = u32>) {
        self.0.extend(values.into_iter().flat_map(u32::to_ne_bytes));
    }

    fn reals(&mut self, values: &[f64]) {
        self.0.extend_from_slice(bytemuck::cast_slice(values));
    }

    /// A section is its keyword, the position of the next, the number of its records, and these.
    fn section(&mut self, keyword: i32, count: usize, fill: impl FnOnce(&mut Self)) {
        if count > 0 {
            let start = self.0.len();
            self.integers([keyword as u32, 0, count as u32]);
            fill(self);
            let end = self.0.len() as u32;
            self.0[start + 4..start + 8].copy_from_slice(&end.to_ne_bytes());
        }
    }

    fn elements(&mut self, keyword: i32, corners: usize, elements: &[MeditElement]) {
        self.section(keyword, elements.len(), |file| {
            for (vertices, reference) in elements {
                file.integers(vertices[..corners].iter().map(|vertex| vertex + 1).chain([*reference]));
            }
        });
    }

    fn indices(&mut self, keyword: i32, indices: &[u32]) {
        self.section(keyword, indices.len(), |file| file.integers(indices.iter().map(|index| index + 1)));
    }

    fn finish(mut self) -> Result<Vec<u8>, String> {
        self.integers([END as u32, 0]);
        let fits = i32::try_from(self.0.len()).is_ok();
        fits.then_some(self.0)
            .ok_or_else(|| "a rank's part is over the 2 GB of Mmg's files; use more ranks".into())
    }
}

/// The keywords of the cells and of their sides.
fn keywords(dimension: usize) -> [i32; 2] {
    if dimension == 2 { [TRIANGLES, EDGES] } else { [TETRAHEDRA, TRIANGLES] }
}

impl MeditMesh {
    pub fn to_bytes(&self, dimension: usize) -> Result<Vec<u8>, String> {
        let (mut file, [cells, sides]) = (MeditWriter::new(dimension), keywords(dimension));
        file.section(VERTICES, self.vertices.len(), |file| {
            for (position, reference) in &self.vertices {
                file.reals(&position[..dimension]);
                file.integers([*reference]);
            }
        });
        file.elements(cells, dimension + 1, &self.cells);
        file.elements(sides, dimension, &self.sides);
        file.elements(EDGES, 2, &self.edges);
        file.indices(CORNERS, &self.fixed_vertices);
        file.indices(REQUIRED_VERTICES, &self.fixed_vertices);
        file.indices(if dimension == 2 { REQUIRED_EDGES } else { REQUIRED_TRIANGLES }, &self.fixed_sides);
        file.indices(REQUIRED_EDGES, &self.fixed_edges);
        file.indices(RIDGES, &self.ridges);
        file.finish()
    }

    /// `None` unless the file is whole, and its indices and coordinates are valid.
    pub fn from_bytes(bytes: &[u8], dimension: usize) -> Option<MeditMesh> {
        let integer = |at: usize| Some(u32::from_ne_bytes(*bytes.get(at..)?.first_chunk()?));
        let real =
            |at: usize| Some(f64::from_ne_bytes(*bytes.get(at..)?.first_chunk()?)).filter(|x| x.is_finite());
        let header: Option<Vec<u32>> = [0, 4, 16].into_iter().map(integer).collect();
        (header? == [1, 2, dimension as u32]).then_some(())?;

        let (mut mesh, mut at, [cells, sides]) = (MeditMesh::default(), 20, keywords(dimension));
        while integer(at)? as i32 != END {
            let (keyword, count, first) = (integer(at)? as i32, integer(at + 8)? as usize, at + 12);
            let elements = |corners: usize| -> Option<Vec<MeditElement>> {
                let element = |index: usize| {
                    let word = |k: usize| integer(first + 4 * (index * (corners + 1) + k));
                    let vertex = |k: usize| word(k.min(corners - 1))?.checked_sub(1);
                    Some(([vertex(0)?, vertex(1)?, vertex(2)?, vertex(3)?], word(corners)?))
                };
                (0..count).map(element).collect()
            };
            match keyword {
                VERTICES => {
                    let vertex = |index: usize| {
                        let start = first + index * (8 * dimension + 4);
                        let z = if dimension == 2 { 0.0 } else { real(start + 16)? };
                        Some(([real(start)?, real(start + 8)?, z], integer(start + 8 * dimension)?))
                    };
                    mesh.vertices = (0..count).map(vertex).collect::<Option<_>>()?;
                }
                _ if keyword == cells => mesh.cells = elements(dimension + 1)?,
                _ if keyword == sides => mesh.sides = elements(dimension)?,
                EDGES => mesh.edges = elements(2)?,
                _ => {}
            }
            at = Some(integer(at + 4)? as usize).filter(|&next| next > at)?;
        }
        let elements = || mesh.cells.iter().chain(&mesh.sides).chain(&mesh.edges);
        let is_valid =
            elements().flat_map(|(vertices, _)| vertices).all(|&k| (k as usize) < mesh.vertices.len());
        is_valid.then_some(mesh)
    }
}

pub fn metric_bytes(metric: &[Tensor], dimension: usize) -> Result<Vec<u8>, String> {
    let mut file = MeditWriter::new(dimension);
    file.section(SOLUTION_AT_VERTICES, metric.len(), |file| {
        file.integers([1, SYMMETRIC_TENSOR]);
        metric.iter().for_each(|tensor| file.reals(&tensor[..3 * (dimension - 1)]));
    });
    file.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mesh_reads_back_and_no_damage_passes_for_one_with_bad_indices() {
        let mesh = MeditMesh {
            vertices: vec![([0.0; 3], 0), ([0.1, 0.0, 0.0], 7), ([0.0, 0.3, 0.0], 0)],
            cells: vec![([0, 1, 2, 2], 1)],
            sides: vec![([0, 1, 1, 1], 4)],
            fixed_vertices: vec![1],
            ..MeditMesh::default()
        };
        let bytes = mesh.to_bytes(2).unwrap();
        let read = MeditMesh::from_bytes(&bytes, 2).unwrap();
        assert_eq!((read.vertices, read.cells, read.sides), (mesh.vertices, mesh.cells, mesh.sides));
        for at in 0..bytes.len() - 4 {
            assert!(MeditMesh::from_bytes(&bytes[..at], 2).is_none());
            let mut damaged = bytes.clone();
            damaged[at] ^= 0x55;
            if let Some(read) = MeditMesh::from_bytes(&damaged, 2) {
                assert!(
                    read.cells.iter().flat_map(|cell| cell.0).all(|k| (k as usize) < read.vertices.len())
                );
            }
        }
    }
}
