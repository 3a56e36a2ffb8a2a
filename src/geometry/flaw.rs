//! Why a geometry is refused, with what a picture of the place needs.

use super::request::{AXIS, FAR_FIELD, SYMMETRY};
use crate::error::Error;
use crate::mesh::{BoundaryFace, Mesh};
use crate::remesh::Point;

/// The faces of some named parts, and lines to mark on them.
#[derive(Debug, Default)]
pub struct Sketch {
    pub dimension: usize,
    /// The corners of each face, and an index into `names`. In 2D its third corner is its second.
    pub faces: Vec<([Point; 3], u32)>,
    pub names: Vec<String>,
    pub marks: Vec<[Point; 2]>,
}

#[derive(Debug)]
pub struct Flaw {
    pub error: Error,
    pub sketch: Option<Box<Sketch>>,
}

impl From<Error> for Flaw {
    fn from(error: Error) -> Flaw {
        Flaw { error, sketch: None }
    }
}

impl Sketch {
    /// The components of a geometry's mesh, without the boundaries that the solver added.
    pub fn of_mesh<const D: usize>(mesh: &Mesh<D>) -> Sketch {
        let is_component = |name: &&String| ![FAR_FIELD, SYMMETRY, AXIS].contains(&name.as_str());
        let names = Vec::from_iter(mesh.boundary_names.iter().filter(is_component).cloned());
        let face = |&face: &BoundaryFace| {
            let component =
                names.iter().position(|name| *name == mesh.boundary_names[face.boundary as usize])?;
            let corner = |k: usize| mesh.position(mesh.face_points(face).nth(k.min(D - 1)).unwrap_or(0));
            Some(([0, 1, 2].map(corner), component as u32))
        };
        Sketch { dimension: D, faces: mesh.faces.iter().filter_map(face).collect(), names, marks: Vec::new() }
    }

    pub(super) fn refusal(self, message: String, marks: Vec<[Point; 2]>) -> Flaw {
        Flaw { error: Error::Input(message), sketch: Some(Box::new(Sketch { marks, ..self })) }
    }
}

/// A length to four digits.
pub fn rounded(length: f64) -> f32 {
    format!("{length:.3e}").parse::<f32>().unwrap_or(0.0) + 0.0
}

/// A point for a message, to the digits that matter on a geometry of this `size`.
pub fn place(point: &[f64], size: f64) -> String {
    let unit = 10_f64.powf(size.log10().floor() - 4.0);
    let coordinates = point.iter().map(|x| (((x / unit).round() * unit) as f32 + 0.0).to_string());
    format!("({})", Vec::from_iter(coordinates).join(", "))
}
