//! Has Gmsh fill the gas with cells, and grades those to their sizes.

use super::facets::{Facets, centre, edges};
use super::flaw::{Flaw, place};
use super::gas_region::BOX_TAG;
use super::gmsh_run::{self, MeshingLimits, patience, stopped};
use super::outline::Outline;
use super::request::GeometryRequest;
use super::sizes::SizeField;
use super::volume::{ALGORITHMS, SURFACE_FILE, sides_script, surface_file, volume_script};
use super::walls::Walls;
use crate::mesh::surface::{RawFacets, facets_of_faces};
use crate::mesh::{self, AnyMesh, Mesh, MeshRequest};
use crate::parallel::{Submesh, World, move_onto_walls};
use crate::remesh::{Point, remesh_to_sizes};
use crate::tuning::first_mesh::LARGEST_ON_WALL;
use std::path::Path;

/// Gmsh's Frontal-Delaunay and MeshAdapt.
const PLANE_ALGORITHMS: [u32; 2] = [6, 1];

pub struct MeshingJob<'a> {
    pub request: &'a GeometryRequest,
    pub limits: &'a MeshingLimits<'a>,
    pub walls: &'a Walls,
    /// The corners of the far field.
    pub outer: [Point; 2],
    pub size: f64,
}

impl MeshingJob<'_> {
    /// A refusal marks the `suspect` place.
    pub fn triangles(&self, outline: &Outline, suspect: Point) -> Result<AnyMesh, Flaw> {
        // OpenCASCADE's tolerances are absolute. A power of two changes no digit.
        let scale = (1e3 / self.size).log2().round().exp2();
        let scripts = PLANE_ALGORITHMS.map(|algorithm| outline.script(self.outer, algorithm, scale));
        let mesh = self.first_success(&scripts, None, |bytes| self.load(bytes))?;
        Ok(mesh.map_err(|cause| self.refusal(&cause, [suspect; 2]))?.scaled(scale.recip()))
    }

    /// A refusal marks the place that Gmsh names, or else one where the surface is pinched.
    pub fn tetrahedra(&self, gas: &Facets, sizes: &SizeField) -> Result<AnyMesh, Flaw> {
        let pinch = edges(&gas.sides()).find(|edge| edge.len() != 2).map(|edge| gas.ends(edge[0].ends));
        let refuse = |cause: String| {
            self.refusal(
                &cause,
                point_in(&cause).map(|point| [point; 2]).or(pinch).unwrap_or([sizes.finest_place; 2]),
            )
        };
        let mut sides = RawFacets::default();
        if gas.list.iter().any(|facet| facet.tag >= BOX_TAG) {
            let script = sides_script(gas, LARGEST_ON_WALL[1] * self.size);
            let read = |bytes: Vec<u8>| {
                facets_of_faces(&bytes, Path::new("its mesh")).map_err(|error| error.to_string())
            };
            sides = self.first_success(&[script], None, read)?.map_err(refuse)?;
        }
        let file = surface_file(gas, &sides, sizes);
        let input = Some((SURFACE_FILE, file.as_bytes()));
        self.first_success(&ALGORITHMS.map(volume_script), input, |bytes| self.load(bytes))?.map_err(refuse)
    }

    /// With named boundaries, and with its walls on the true surface.
    pub fn graded(
        &self,
        rough: AnyMesh,
        sizes: &SizeField,
        notes: &mut Vec<String>,
    ) -> Result<AnyMesh, Flaw> {
        match rough {
            AnyMesh::Plane(mesh) => self.grade(mesh, sizes, notes).map(AnyMesh::Plane),
            AnyMesh::Solid(mesh) => self.grade(mesh, sizes, notes).map(AnyMesh::Solid),
        }
    }

    fn grade<const D: usize>(
        &self,
        mut mesh: Mesh<D>,
        sizes: &SizeField,
        notes: &mut Vec<String>,
    ) -> Result<Mesh<D>, Flaw> {
        notes.extend(self.walls.name_faces(&mut mesh, self.request, self.outer));
        let (surface, stop) = (&self.walls.surface, || self.limits.interrupt.cause_to_abandon());
        let graded = remesh_to_sizes(mesh, surface, &|point| sizes.size_at(point), &|| stop().is_some());
        let mut whole = Submesh::whole(graded.map_err(|cause| match stop() {
            Some(cause) => stopped(cause, &self.request.name()).into(),
            None => self.refusal(&cause, [sizes.finest_place; 2]),
        })?);
        let may_move = vec![true; whole.labels.len()];
        move_onto_walls(World::SERIAL, &mut whole, surface, &may_move);
        Ok(whole.mesh)
    }

    /// What `read` makes of the first script that works. The inner error is the cause of the first failure.
    fn first_success<T>(
        &self,
        scripts: &[String],
        input: Option<(&str, &[u8])>,
        read: impl Fn(Vec<u8>) -> Result<T, String>,
    ) -> Result<Result<T, String>, Flaw> {
        let (patience, mut cause) = (patience(self.walls.surface.elements().len()), None);
        for script in scripts {
            let result =
                gmsh_run::run(&self.request.name(), script, input, (self.limits.interrupt, patience))?;
            match result
                .mesh
                .filter(|_| result.errors.is_empty())
                .ok_or(format!("Gmsh: {}", result.errors.join("; ")))
                .and_then(&read)
            {
                Ok(found) => return Ok(Ok(found)),
                Err(failure) => _ = cause.get_or_insert(failure),
            }
        }
        Ok(Err(cause.unwrap_or_default()))
    }

    fn load(&self, bytes: Vec<u8>) -> Result<AnyMesh, String> {
        let request = MeshRequest {
            walls: vec!["walls".into()],
            max_bytes: self.limits.max_bytes,
            ..Default::default()
        };
        let mesh =
            mesh::load(bytes, Path::new("its mesh.geo"), &request).map_err(|error| error.to_string())?.mesh;
        let is_plane = matches!(mesh, AnyMesh::Plane(_));
        if is_plane == (self.walls.surface.dimension == 2) {
            Ok(mesh)
        } else {
            Err("it made no cells".into())
        }
    }

    fn refusal(&self, cause: &str, marked: [Point; 2]) -> Flaw {
        let message = format!(
            "{}: the gas round it cannot be meshed ({cause}). Look near {} for parts that only touch, or for a gap or a \
             wall of almost no thickness, and widen or remove it",
            self.request.name(),
            place(&centre(&marked)[..self.walls.surface.dimension], self.size)
        );
        self.walls.sketch().refusal(message, vec![marked])
    }
}

/// The first three numbers in brackets.
fn point_in(message: &str) -> Option<Point> {
    let point =
        |text: &str| Vec::from_iter(text.split(',').map_while(|x| x.trim().parse().ok())).try_into().ok();
    message.split(['(', ')']).find_map(point)
}
