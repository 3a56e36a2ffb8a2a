//! The contents of a polyMesh, and the 3D mesh that they make.

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::RawMesh;
use crate::mesh::read::face_list::FaceList;
use std::ops::Range;

pub struct FoamPatch {
    pub name: String,
    /// Such as `wall`, `empty` or `wedge`.
    pub kind: String,
    pub faces: Range<usize>,
}

impl FoamPatch {
    pub fn is_wedge(&self) -> bool {
        self.kind == "wedge" && !self.faces.is_empty()
    }

    pub fn is_empty_side(&self) -> bool {
        self.kind == "empty" && !self.faces.is_empty()
    }
}

/// Points and cells count from 0.
pub struct PolyMesh {
    pub points: Vec<[f64; 3]>,
    pub faces: FaceList,
    pub owners: Vec<i64>,
    /// The neighbours of the inner faces, which come first. Old files go on with -1 for the others.
    pub neighbours: Vec<i64>,
    pub patches: Vec<FoamPatch>,
}

impl PolyMesh {
    pub fn checked(self) -> MeshResult<Self> {
        let (count, points) = (self.faces.len(), self.points.len() as u64);
        let is_sound = |face| self.faces.nodes(face).iter().all(|&point| point < points);
        let flaw = if self.owners.len() != count || self.neighbours.len() > count {
            let (owners, neighbours) = (self.owners.len(), self.neighbours.len());
            format!("it has {count} faces, {owners} owners and {neighbours} neighbours")
        } else if let Some(face) = (0..count).find(|&face| !is_sound(face) || self.owners[face] < 0) {
            format!("face {face} has no owner, or a point that is not among the {points}")
        } else if let Some(patch) = self.patches.iter().find(|patch| patch.faces.end > count) {
            format!("the patch {:?} reaches beyond the {count} faces", patch.name)
        } else if self.patches.iter().any(|patch| patch.kind.starts_with("processor")) {
            return Err(MeshError::new(
                "this is one processor's part of a mesh; name the whole case, after `reconstructParMesh -constant` if it has no mesh",
            ));
        } else {
            return Ok(self);
        };
        Err(MeshError::new(format!(
            "the files of the mesh do not belong together: {flaw}; make the mesh again"
        )))
    }

    pub fn into_solid(mut self) -> MeshResult<RawMesh> {
        let mut raw_mesh = RawMesh::default();
        if let Some(patch) = self.patches.iter().find(|patch| patch.is_empty_side()) {
            raw_mesh.warn(format!(
                "the patch {:?} is `empty`, but the mesh is not one cell thick between two such planes, so it is read as 3D",
                patch.name
            ));
        }
        for (tag, &position) in (0..).zip(&self.points) {
            raw_mesh.add_node(tag, position, 0)?;
        }
        let sides = self.owners.iter().enumerate().chain(self.neighbours.iter().enumerate());
        sides.filter(|&(_, &cell)| cell >= 0).for_each(|(face, &cell)| self.faces.attach(face, cell as u64));
        self.faces.add_cells(&mut raw_mesh, |_| Some(0))?;
        for patch in self.patches {
            let entity_tag = raw_mesh.new_group(2, patch.name);
            patch.faces.for_each(|face| self.faces.add_to_group(face, entity_tag, 0, &mut raw_mesh));
        }
        Ok(raw_mesh)
    }
}
