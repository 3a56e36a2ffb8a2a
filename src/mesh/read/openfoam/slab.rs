//! A mesh that is one cell thick between `empty` or `wedge` sides. One of them, its front, is the 2D mesh.

use super::poly_mesh::{FoamPatch, PolyMesh};
use crate::mesh::bounds;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::polytope::drop_repeats;
use crate::mesh::raw::{ElementShape, RawMesh};
use crate::mesh::read::face_list::{FaceList, edges};
use crate::numbers::{add_scaled, cross, difference, dot, norm, scaled};

/// The name of a wedge's axis, on which OpenFOAM has no faces.
const AXIS: &str = "axis";
/// How far a point may lie from its side, over the thickness. OpenFOAM writes six digits by default.
const FLATNESS: f64 = 0.01;

pub struct Slab {
    /// The 2D mesh's position of each point of the front.
    front: Vec<Option<[f64; 3]>>,
    warning: Option<String>,
}

impl Slab {
    /// `None` for a 3D mesh.
    pub fn of(mesh: &PolyMesh) -> MeshResult<Option<Slab>> {
        if !mesh.patches.iter().any(FoamPatch::is_wedge) {
            return Ok([2, 1, 0].into_iter().find_map(|axis| Self::between_planes(mesh, axis)));
        }
        Self::of_wedge(mesh).map(Some).ok_or_else(|| {
            MeshError::new(
                "the mesh has `wedge` patches, but is not one cell thick between two planes that meet on an axis. To \
                 solve it in 3D, give them the type `patch` in its file `boundary`",
            )
        })
    }

    fn between_planes(mesh: &PolyMesh, axis: usize) -> Option<Slab> {
        let (lower, upper) = bounds(&mesh.points);
        let tolerance = FLATNESS * (upper[axis] - lower[axis]);
        let is_at = |x: &[f64; 3], end: &[f64; 3]| (x[axis] - end[axis]).abs() < tolerance;
        let lies_in_a_plane = |face: usize| {
            let all_at =
                |end| mesh.faces.nodes(face).iter().all(|&point| is_at(&mesh.points[point as usize], end));
            all_at(&lower) || all_at(&upper)
        };
        let is_sound = |patch: &FoamPatch| patch.is_empty_side() || !patch.faces.clone().any(lies_in_a_plane);
        let is_slab = !mesh.points.is_empty()
            && mesh.points.iter().all(|x| is_at(x, &lower) || is_at(x, &upper))
            && mesh.patches.iter().any(FoamPatch::is_empty_side)
            && mesh.patches.iter().all(is_sound);
        let flattened =
            |x: &[f64; 3]| is_at(x, &lower).then(|| [0, 1, 2].map(|k| if k == axis { 0.0 } else { x[k] }));
        is_slab.then(|| Slab { front: mesh.points.iter().map(flattened).collect(), warning: None })
    }

    fn of_wedge(mesh: &PolyMesh) -> Option<Slab> {
        let (mut normals, mut is_on) = ([[0.0; 3]; 2], vec![[false; 2]; mesh.points.len()]);
        for face in mesh.patches.iter().filter(|patch| patch.is_wedge()).flat_map(|patch| patch.faces.clone())
        {
            let normal = area_normal(mesh, face);
            let side = usize::from(dot(&normal, &normals[0]) < 0.0);
            add_scaled(&mut normals[side], 1.0, &normal);
            mesh.faces.nodes(face).iter().for_each(|&point| is_on[point as usize][side] = true);
        }
        let [front, back] = normals.map(|normal| scaled(&normal, norm(&normal).recip()));
        let on = |side: usize| {
            mesh.points.iter().zip(&is_on).filter(move |(_, is_on)| is_on[side]).map(|(x, _)| x)
        };
        let (anchors, along) = ([*on(0).next()?, *on(1).next()?], cross(&front, &back));
        let depth = |x: &[f64; 3], side: usize| dot(&difference(&anchors[side], x), &[front, back][side]);
        let thickness = on(0).map(|x| depth(x, 1)).fold(0.0, f64::max);
        let is_flat = (0..2).all(|side| on(side).all(|x| depth(x, side).abs() < FLATNESS * thickness));
        if !is_flat || is_on.contains(&[false; 2]) || norm(&along) < f64::EPSILON.sqrt() {
            return None;
        }
        let radius = |x: &[f64; 3]| depth(x, 1) / norm(&along);
        let nearest = (0..3).max_by(|&a, &b| along[a].abs().total_cmp(&along[b].abs()))?;
        // About a coordinate axis, as nearly always, the radius needs no fitted plane.
        let from_nearest = |x: &[f64; 3]| x[(nearest + 1) % 3].hypot(x[(nearest + 2) % 3]);
        let is_about_nearest = on(0).all(|x| (from_nearest(x) - radius(x)).abs() < FLATNESS * thickness);
        let direction = scaled(&along, along[nearest].signum() / norm(&along));
        let revolved = |(x, is_on): (&[f64; 3], &[bool; 2])| {
            let [axial, radial] = if is_about_nearest {
                [x[nearest], from_nearest(x)]
            } else {
                [dot(x, &direction), radius(x)]
            };
            is_on[0].then_some([axial, if is_on[1] { 0.0 } else { radial }, 0.0])
        };
        let warning = (nearest != 0 || !is_about_nearest).then(|| {
            format!("the wedge's axis, along {direction:.3?}, is the x axis of the case and of the results, and y is the radius")
        });
        Some(Slab { front: mesh.points.iter().zip(&is_on).map(revolved).collect(), warning })
    }

    pub fn into_plane(self, mesh: &PolyMesh) -> MeshResult<RawMesh> {
        let (mut raw_mesh, mut cells) = (RawMesh::default(), FaceList::default());
        self.warning.into_iter().for_each(|warning| raw_mesh.warn(warning));
        for (tag, position) in (0..).zip(&self.front) {
            position.map_or(Ok(()), |position| raw_mesh.add_node(tag, position, 0))?;
        }
        let is_in_front = |point: &u64| self.front[*point as usize].is_some();
        for patch in &mesh.patches {
            // The back of a wedge touches its front only on the axis.
            let entity_tag =
                raw_mesh.new_group(1, if patch.is_wedge() { AXIS.into() } else { patch.name.clone() });
            for face in patch.faces.clone() {
                let mut points = mesh.faces.nodes(face).to_vec();
                drop_repeats(&mut points);
                if points.len() > 2 && points.iter().all(is_in_front) {
                    cells.push_polygon(&points, mesh.owners[face] as u64);
                    continue;
                }
                for edge in edges(&points).filter(|edge| edge.iter().all(is_in_front)) {
                    raw_mesh.append(ElementShape::Line, entity_tag, 0, &edge);
                }
            }
        }
        cells.add_cells(&mut raw_mesh, |_| Some(0))?;
        Ok(raw_mesh)
    }
}

/// Twice the face's area, along its outward normal.
fn area_normal(mesh: &PolyMesh, face: usize) -> [f64; 3] {
    let (points, mut normal) = (mesh.faces.nodes(face), [0.0; 3]);
    for edge in edges(points) {
        let [a, b] =
            edge.map(|point| difference(&mesh.points[point as usize], &mesh.points[points[0] as usize]));
        add_scaled(&mut normal, 1.0, &cross(&a, &b));
    }
    normal
}
