//! The files of a geometry, read into one set of named components and in one unit of length.

use super::facets::{Facets, TaggedFacet};
use super::flaw::rounded;
use super::gmsh_run::MeshingLimits;
use super::request::GeometryRequest;
use super::{cad, names};
use crate::error::{Error, Result};
use crate::mesh::limits;
use crate::mesh::surface::{self, CadFormat, CadModel, GeometryFile, RawFacets, Stretch};
use crate::numbers::scaled;
use crate::remesh::simplex::{bounding_box, box_diagonal};
use crate::remesh::{FacetLabel, Point};
use crate::tuning::mending::{GAP, GRID};
use std::path::Path;

#[derive(Default)]
pub struct Model {
    pub names: Vec<String>,
    /// In 3D, each solid or else each component. The tags are indices into `labels`.
    pub(super) parts: Vec<Facets>,
    pub(super) labels: Vec<FacetLabel>,
    /// In 2D, runs of points, each with its component.
    pub(super) stretches: Vec<(Vec<Point>, u32)>,
    /// What was taken for each file's unit.
    pub units: Vec<String>,
    /// The length in metres of the unit that a file states.
    pub(super) unit: Option<f64>,
}

impl Model {
    pub fn read(request: &GeometryRequest, limits: &MeshingLimits) -> Result<Model> {
        let mut model = Model::default();
        for path in &request.files {
            let stem = path.file_prefix().unwrap_or_default().to_string_lossy();
            let file = surface::read(path, limits.max_bytes)?;
            let unit = if let GeometryFile::Cad(cad) = &file { cad.unit } else { None };
            match file {
                GeometryFile::Cad(cad) => {
                    model.add_cad(&cad, (path, &stem), request.keeps_numbers, limits)?
                }
                GeometryFile::Facets(facets) => model.add_facets(facets, &stem, request.files.len() > 1),
                GeometryFile::Outlines(stretches) => model.add_stretches(stretches, &stem),
            }
            model.unit = model.unit.or(unit.map(|(_, metres)| metres));
            model.units.push(match (unit, request.keeps_numbers) {
                (Some((name, _)), false) => format!("is in {name}, and is solved in metres"),
                (Some((name, _)), true) => format!("is in {name}, and `mesh.scale` multiplies those numbers"),
                (None, true) => "states no unit, and `mesh.scale` multiplies its numbers".into(),
                (None, false) => {
                    "states no unit, so it is taken to be in metres, unless `mesh.scale` is given".into()
                }
            });
        }
        let facets: usize = model.parts.iter().map(|part| part.list.len()).sum();
        let fault = if facets > 0 && !model.stretches.is_empty() {
            "outlines in 2D and surfaces in 3D cannot make one geometry; name only one kind".into()
        } else if facets > limits::FACETS {
            format!("the geometry has {facets} facets, past the limit of {}; simplify it", limits::FACETS)
        } else if !(1e-20..).contains(&model.size()) {
            "the geometry has no extent; export it again".into()
        } else {
            // Faces that touch must not be parted by round-off.
            let grid = (GRID * model.size()).log2().round().exp2();
            model
                .parts
                .iter_mut()
                .flat_map(|part| &mut part.points)
                .flatten()
                .for_each(|x| *x = (*x / grid).round() * grid);
            return Ok(model);
        };
        Err(Error::Input(format!("{}: {fault}", request.name())))
    }

    pub fn dimension(&self) -> usize {
        if self.stretches.is_empty() { 3 } else { 2 }
    }

    fn points_mut(&mut self) -> impl Iterator<Item = &mut Point> {
        let of_stretches = self.stretches.iter_mut().flat_map(|(points, _)| points);
        self.parts.iter_mut().flat_map(|part| &mut part.points).chain(of_stretches)
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        let of_stretches = self.stretches.iter().flat_map(|(points, _)| points);
        self.parts.iter().flat_map(|part| &part.points).chain(of_stretches)
    }

    pub fn bounds(&self) -> [Point; 2] {
        bounding_box(self.points())
    }

    pub fn size(&self) -> f64 {
        box_diagonal(self.points())
    }

    /// Whether the geometry lies on one side of the plane across this axis, and ends there in more than a point or an
    /// edge.
    pub fn is_half(&self, axis: usize) -> bool {
        let (size, points) = (self.size(), self.points());
        let [lower, upper] = bounding_box(points.filter(|point| point[axis].abs() < GAP[0] * size));
        let is_wide = |k: usize| k == axis || upper[k] - lower[k] > GAP[1] * size;
        self.bounds().iter().any(|corner| corner[axis].abs() < GAP[0] * size)
            && (0..self.dimension()).all(is_wide)
    }

    /// Whether an outline runs along x and does not come back, as one to revolve does.
    pub fn is_open_along_axis(&self) -> bool {
        let mut points = self.stretches.iter().flat_map(|(points, _)| points);
        points
            .next()
            .zip(points.next_back())
            .is_some_and(|(first, last)| (first[0] - last[0]).abs() > 0.5 * self.size())
    }

    /// Brings a half to the positive side of the plane across this axis, and puts on the plane what is within
    /// `tolerance` of it. Tells whether it was mirrored.
    pub(super) fn align_with_plane(&mut self, axis: usize, tolerance: f64) -> bool {
        let is_mirrored = self.bounds()[1][axis] < tolerance;
        for point in self.points_mut() {
            point[axis] *= if is_mirrored { -1.0 } else { 1.0 };
            point[axis] = if point[axis].abs() < tolerance { 0.0 } else { point[axis] };
        }
        is_mirrored
    }

    /// A note for each file, and the geometry's extent.
    pub fn describe(&self, request: &GeometryRequest) -> Vec<String> {
        let [lower, upper] = self.bounds();
        let extents = (0..self.dimension()).map(|k| format!("{}", rounded(upper[k] - lower[k])));
        let units =
            request.files.iter().zip(&self.units).map(|(file, unit)| format!("{} {unit}", file.display()));
        let scaling = if request.keeps_numbers { "before it is scaled" } else { "m" };
        units
            .chain([format!("the geometry measures {} {scaling}", Vec::from_iter(extents).join(" by "))])
            .collect()
    }

    fn add_cad(
        &mut self,
        cad: &CadModel,
        (path, stem): (&Path, &str),
        keeps_numbers: bool,
        limits: &MeshingLimits,
    ) -> Result<()> {
        // OpenCASCADE turns any unit into millimetres.
        let factor = match cad.unit {
            Some((_, metres)) if keeps_numbers => 1e-3 / metres,
            _ if cad.format == CadFormat::Brep || keeps_numbers => 1.0,
            _ => 1e-3,
        };
        let faceted = cad::facets_of(cad, path, factor, limits.interrupt)?;
        let whole = facets_of(&faceted.facets, factor);
        for group in names::of_cad(cad, &faceted, stem).into_iter().filter(|group| !group.is_empty()) {
            let mut part =
                whole.select((0..whole.list.len()).filter(|&k| group.contains_key(&whole.list[k].tag)));
            let (first, tags) = (self.labels.len(), Vec::from_iter(group.keys().copied()));
            for name in group.values() {
                let component = names::index_of(&mut self.names, name);
                self.labels.push(FacetLabel { component, face: Some(self.labels.len() as u32) });
            }
            for facet in &mut part.list {
                facet.tag = (first + tags.partition_point(|&tag| tag < facet.tag)) as u32;
            }
            self.parts.push(part);
        }
        Ok(())
    }

    /// Among several files, one that has a single part gives it its own name.
    fn add_facets(&mut self, raw: RawFacets, stem: &str, is_one_of_several: bool) {
        let mut members = vec![Vec::new(); raw.names.len()];
        raw.facets.iter().enumerate().for_each(|(facet, &(_, part))| members[part as usize].push(facet));
        let (whole, count) =
            (facets_of(&raw, 1.0), members.iter().filter(|facets| !facets.is_empty()).count());
        for (name, facets) in raw.names.iter().zip(members).filter(|(_, facets)| !facets.is_empty()) {
            let is_tag = name.parse::<i64>().is_ok();
            let name = match count {
                1 if is_one_of_several => stem,
                _ if name.is_empty() || (count == 1 && !is_tag && names::given(name).is_none()) => stem,
                _ => name,
            };
            let mut part = whole.select(facets);
            part.list.iter_mut().for_each(|facet| facet.tag = self.labels.len() as u32);
            self.labels.push(FacetLabel { component: names::index_of(&mut self.names, name), face: None });
            self.parts.push(part);
        }
    }

    /// The title of a lone stretch describes it, and is seldom a handy name.
    fn add_stretches(&mut self, stretches: Vec<Stretch>, stem: &str) {
        let (is_alone, are_named) =
            (stretches.len() == 1, stretches.iter().all(|stretch| !stretch.name.is_empty()));
        for (number, Stretch { name, points }) in (1..).zip(stretches) {
            let name = if is_alone {
                stem.to_owned()
            } else if are_named {
                name
            } else {
                format!("{stem}-{number}")
            };
            self.stretches.push((points, names::index_of(&mut self.names, &name)));
        }
    }
}

fn facets_of(raw: &RawFacets, factor: f64) -> Facets {
    Facets {
        points: raw.points.iter().map(|point| scaled(point, factor)).collect(),
        list: raw.facets.iter().map(|&(corners, tag)| TaggedFacet { corners, tag }).collect(),
    }
}
