//! The named patches of a geometry, and the names that they give a mesh's boundary.

use super::facets::centre;
use super::flaw::Sketch;
use super::model::Model;
use super::request::{FAR_FIELD, GeometryRequest};
use crate::mesh::Mesh;
use crate::numbers::{distinct, each};
use crate::remesh::simplex::bounding_box;
use crate::remesh::{BezierElement, FittedSurface, Point, TrueSurface};
use std::collections::BTreeMap;

/// A geometry is not symmetric if the image of a point is farther from it than this share of its diagonal.
const ASYMMETRY: f64 = 3e-3;
const MIRRORED_POINTS: usize = 2000;

pub struct Walls {
    pub surface: TrueSurface,
    /// The name of each patch.
    names: BTreeMap<u32, String>,
    /// A point with no mirror image, of a whole geometry that is cut at a plane of symmetry.
    pub asymmetry: Option<Point>,
}

impl Walls {
    /// `components` has one entry for each element. The patches of a duct of one component are numbered, since some
    /// of them must become its ends.
    pub fn of(
        (fitted, components): (&FittedSurface, &[u32]),
        model: &Model,
        request: &GeometryRequest,
    ) -> Walls {
        let FittedSurface { mut elements, corners } = fitted.clone();
        let dimension = model.dimension();
        let name = |(element, &component): (&BezierElement, &u32)| {
            (element.tag, model.names[component as usize].clone())
        };
        let names = match &model.names[..] {
            [only] if request.is_inside => numbered_patches(&elements, only, model.size()),
            _ => elements.iter().zip(components).map(name).collect(),
        };
        let mut asymmetry = None;
        if let Some((axis, _)) = request.cut() {
            if !model.is_half(axis) && model.bounds()[0][axis] < -ASYMMETRY * model.size() {
                asymmetry =
                    unmirrored(&TrueSurface::new(dimension, elements.clone(), Vec::new()), axis, model);
            }
            elements.retain(|element| element.control.iter().any(|point| point[axis] > 0.0));
        }
        Walls { surface: TrueSurface::new(dimension, elements, corners), names, asymmetry }
    }

    pub fn sketch(&self) -> Sketch {
        let names = distinct(self.names.values().cloned());
        let face = |element: &BezierElement| {
            (
                [0, 3, 9].map(|k| element.control[k]),
                names.partition_point(|name| *name < self.names[&element.tag]) as u32,
            )
        };
        let faces = self.surface.elements().iter().map(face).collect();
        Sketch { dimension: self.surface.dimension, faces, names, marks: Vec::new() }
    }

    /// Names the faces of a mesh within the box `outer`. Gives a note of any components that the gas does not reach.
    pub fn name_faces<const D: usize>(
        &self,
        mesh: &mut Mesh<D>,
        request: &GeometryRequest,
        outer: [Point; 2],
    ) -> Option<String> {
        let slack = 1e-11 * (outer[1][0] - outer[0][0]);
        let mut names = Vec::new();
        for face in mesh.faces.clone() {
            let points = Vec::from_iter(mesh.face_points(face));
            let corners = Vec::from_iter(points.iter().map(|&point| mesh.position(point)));
            let lies_on = |&(axis, side): &(usize, usize)| {
                corners.iter().all(|at| (at[axis] - outer[side][axis]).abs() < slack)
            };
            names.push(match (0..D).flat_map(|axis| [(axis, 0), (axis, 1)]).find(lies_on) {
                Some((axis, side)) => {
                    points.iter().for_each(|&point| mesh.points[point as usize][axis] = outer[side][axis]);
                    request
                        .cut()
                        .filter(|&(cut, _)| (cut, 0) == (axis, side))
                        .map_or(FAR_FIELD, |(_, name)| name)
                }
                None => {
                    let patch = self
                        .surface
                        .patch_under(&corners)
                        .or_else(|| self.surface.patch_within(&corners, f64::INFINITY));
                    patch.map_or(FAR_FIELD, |patch| &self.names[&patch])
                }
            });
        }
        let used = distinct(names.iter().copied());
        for (face, name) in mesh.faces.iter_mut().zip(&names) {
            face.boundary = used.partition_point(|known| known < name) as u32;
        }
        mesh.boundary_names = used.iter().map(|name| name.to_string()).collect();
        let hidden = distinct(self.names.values().map(String::as_str).filter(|name| !used.contains(name)));
        (!hidden.is_empty())
            .then(|| format!("the gas does not reach these components: {}", hidden.join(", ")))
    }
}

/// In the order of their middles' x, y and z.
fn numbered_patches(elements: &[BezierElement], name: &str, size: f64) -> BTreeMap<u32, String> {
    let mut points = BTreeMap::<u32, Vec<Point>>::new();
    elements.iter().for_each(|element| points.entry(element.tag).or_default().extend(element.control));
    // Round-off must not order the patches that have one x.
    let middle = |points: &Vec<Point>| centre(&bounding_box(points)).map(|x| (1e3 * x / size).round() as i64);
    let ordered = distinct(points.iter().map(|(&patch, points)| (middle(points), patch)));
    (1..).zip(ordered).map(|(number, (_, patch))| (patch, format!("{name}-{number}"))).collect()
}

/// The point whose mirror image is the farthest from the surface, if that is far. A part that only reaches through the
/// plane, as a wing's root may, leaves the geometry a half.
fn unmirrored(surface: &TrueSurface, axis: usize, model: &Model) -> Option<Point> {
    let ([lower, upper], elements) = (model.bounds(), surface.elements());
    let points =
        elements.iter().step_by(elements.len().div_ceil(MIRRORED_POINTS)).map(|element| element.control[0]);
    let gap = |point: &Point| surface.distance_to(&each!(k => if k == axis { -point[k] } else { point[k] }));
    let (gap, point) = points.map(|point| (gap(&point), point)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (gap > ASYMMETRY * model.size() && -lower[axis] > 0.2 * upper[axis]).then_some(point)
}
