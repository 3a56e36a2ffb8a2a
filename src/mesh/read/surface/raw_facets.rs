//! The triangles of a surface as its file gives them.

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;

#[derive(Debug, Default)]
pub struct RawFacets {
    pub points: Vec<[f64; 3]>,
    /// The corners of each, and an index into `names`.
    pub facets: Vec<([u32; 3], u32)>,
    /// An empty one is that of a part with no name.
    pub names: Vec<String>,
}

pub fn checked_point(point: [f64; 3], offset: usize) -> MeshResult<[f64; 3]> {
    let limit = limits::COORDINATE;
    match point.into_iter().find(|x| !(-limit..=limit).contains(x)) {
        Some(x) => {
            Err(MeshError::at(offset, format!("the coordinate {x:e} must be a number within ±{limit:e}")))
        }
        None => Ok(point),
    }
}

fn excess(offset: usize) -> MeshError {
    let limit = limits::FACETS;
    MeshError::at(offset, format!("the surface is past the limit of {limit} facets; export it more coarsely"))
}

impl RawFacets {
    pub(super) fn add_point(&mut self, point: [f64; 3], offset: usize) -> MeshResult<u32> {
        if self.points.len() == 3 * limits::FACETS {
            return Err(excess(offset));
        }
        self.points.push(checked_point(point, offset)?);
        Ok(self.points.len() as u32 - 1)
    }

    pub(super) fn add_facet(&mut self, corners: [u32; 3], part: u32, offset: usize) -> MeshResult<()> {
        if self.facets.len() == limits::FACETS {
            return Err(excess(offset));
        }
        self.facets.push((corners, part));
        Ok(())
    }

    /// The index of the part with this name, which may be new.
    pub(super) fn part_named(&mut self, name: String, offset: usize) -> MeshResult<u32> {
        let index = self.names.iter().position(|known| *known == name).unwrap_or(self.names.len());
        if index == limits::COMPONENTS {
            let text = format!("the surface has over {index} named parts; group them, and export it again");
            return Err(MeshError::at(offset, text));
        }
        self.names.extend((index == self.names.len()).then_some(name));
        Ok(index as u32)
    }
}
