//! A case's whole mesh with the surface of its geometry, and the bytes in which a checkpoint keeps the two.

use crate::case::{CaseSettings, MeshSource};
use crate::error::{Error, Result};
use crate::geometry::{self, FirstMesh, Flaw, GeometryRequest, MeshingLimits};
use crate::mesh::{self, AnyMesh, LoadedMesh, MeshRequest, Provenance, converted};
use crate::numbers::stable_hash;
use crate::remesh::TrueSurface;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// Before `mesh.scale` and `mesh.points`.
#[derive(Clone)]
pub struct CaseMesh {
    pub loaded: LoadedMesh,
    pub geometry: GeometryRecord,
    /// The numbers of the true surface. Empty without a geometry.
    pub surface: Vec<f64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct GeometryRecord {
    pub notes: Vec<String>,
    /// The length in metres of the unit that the geometry's file states.
    pub unit: Option<f64>,
    /// What was asked of the geometry, its files' names, and a hash of their contents.
    recipe: String,
    files: Vec<String>,
    contents: Option<u64>,
    far_field: f64,
    /// A hash of the surface's numbers. The mesh has its own checksums.
    checksum: u64,
}

impl CaseMesh {
    /// Reads the case's file, makes its box, or meshes its geometry.
    pub fn read(case: &CaseSettings, limits: &MeshingLimits) -> std::result::Result<CaseMesh, Flaw> {
        let settings = &case.mesh;
        let loaded = match (&settings.source, &settings.geometry) {
            (MeshSource::File(path), _) => {
                let MeshingLimits { max_bytes, interrupt } = *limits;
                let request = MeshRequest { max_bytes, interrupt: interrupt.clone(), ..case.mesh_request() };
                let LoadedMesh { mesh, warnings } = mesh::read(path, &request)?;
                LoadedMesh { mesh, warnings: [case.ignored_parameters(), warnings].concat() }
            }
            (MeshSource::Box { lower, upper, cells, shape }, _) => {
                mesh::make_box(lower, upper, cells, *shape)
                    .map(|mesh| LoadedMesh { mesh, warnings: Vec::new() })
                    .map_err(|error| settings.place.error(error))?
            }
            (MeshSource::Geometry, request) => {
                let request = request.as_ref().expect("the source is the geometry");
                let FirstMesh { loaded, surface, notes } = geometry::mesh(request, limits)?;
                let geometry = GeometryRecord {
                    notes,
                    recipe: recipe(request),
                    files: file_names(request),
                    contents: contents(request),
                    far_field: request.far_field_distance(surface.dimension),
                    ..Default::default()
                };
                return Ok(CaseMesh { loaded, geometry, surface: surface.to_numbers() });
            }
        };
        let Some(request) = &settings.geometry else {
            return Ok(CaseMesh { loaded, geometry: GeometryRecord::default(), surface: Vec::new() });
        };
        let (surface, unit) = geometry::surface_of(request, limits)?;
        Ok(CaseMesh {
            loaded,
            geometry: GeometryRecord { unit, ..Default::default() },
            surface: surface.to_numbers(),
        })
    }

    /// Whether this first mesh serves the `request`. A geometry of the same name that is gone counts as unchanged.
    pub fn serves(&self, request: &GeometryRequest) -> bool {
        let (record, dimension) =
            (&self.geometry, if matches!(self.loaded.mesh, AnyMesh::Plane(_)) { 2 } else { 3 });
        record.recipe == recipe(request)
            && contents(request)
                .map_or(record.files == file_names(request), |hash| record.contents == Some(hash))
            && record.far_field >= request.far_field_distance(dimension)
    }

    /// The true surface, times `scale`.
    pub fn true_surface(&self, scale: f64) -> Option<TrueSurface> {
        TrueSurface::from_numbers(&self.surface, scale)
    }

    /// The lengths of the record and of the surface, the record in JSON, the surface, and a converted mesh.
    pub fn to_bytes(&self) -> Vec<u8> {
        let record = GeometryRecord { checksum: checksum(&self.surface), ..self.geometry.clone() };
        let record = serde_json::to_vec(&record).expect("plain data serialises");
        let mut bytes =
            [record.len(), self.surface.len()].map(|length| (length as u64).to_le_bytes()).concat();
        bytes.extend(record.into_iter().chain(self.surface.iter().flat_map(|x| x.to_le_bytes())));
        let (warnings, provenance) = (&self.loaded.warnings, Provenance::default());
        match &self.loaded.mesh {
            AnyMesh::Plane(mesh) => converted::write(mesh, warnings, provenance, &mut bytes),
            AnyMesh::Solid(mesh) => converted::write(mesh, warnings, provenance, &mut bytes),
        }
        .expect("memory takes any write");
        bytes
    }

    /// Errors name the file at `path`.
    pub fn from_bytes(path: &Path, bytes: &[u8]) -> Result<CaseMesh> {
        let split = || {
            let (lengths, rest) = bytes.split_at_checked(16)?;
            let [record, surface] = [0, 1].map(|k| u64::from_le_bytes(lengths.as_chunks().0[k]) as usize);
            let (record, rest) = rest.split_at_checked(record)?;
            let (surface, mesh) = rest.split_at_checked(surface.checked_mul(8)?)?;
            let surface = Vec::from_iter(surface.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word)));
            let record: GeometryRecord = serde_json::from_slice(record).ok()?;
            (record.checksum == checksum(&surface)).then_some((record, surface, mesh))
        };
        let damaged = || Error::Input(format!("{}: the first mesh in it is damaged", path.display()));
        let (geometry, surface, mesh) = split().ok_or_else(damaged)?;
        Ok(CaseMesh { loaded: converted::parse(path, mesh)?, geometry, surface })
    }
}

fn checksum(numbers: &[f64]) -> u64 {
    stable_hash(0, numbers.iter().map(|x| x.to_bits()))
}

/// All that the case says of the first mesh, but for the files and the flow.
fn recipe(request: &GeometryRequest) -> String {
    let GeometryRequest { symmetry, is_axisymmetric, is_inside, keeps_numbers, far_field, .. } = request;
    serde_json::json!([symmetry, is_axisymmetric, is_inside, keeps_numbers, far_field]).to_string()
}

fn file_names(request: &GeometryRequest) -> Vec<String> {
    request.files.iter().map(|file| file.file_name().unwrap_or_default().to_string_lossy().into()).collect()
}

fn contents(request: &GeometryRequest) -> Option<u64> {
    let hash = |file: &PathBuf| {
        let bytes = std::fs::read(file.is_file().then_some(file)?).ok()?;
        Some(stable_hash(0, bytes.into_iter().map(u64::from)))
    };
    Some(stable_hash(0, request.files.iter().map(hash).collect::<Option<Vec<u64>>>()?))
}
