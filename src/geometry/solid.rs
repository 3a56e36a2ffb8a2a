//! A geometry in 3D as closed bodies, with the smooth surface through their facets.

use super::facets::{Facets, centre};
use super::flaw::{Flaw, Sketch, place, rounded};
use super::mend::{ClosedBody, Repairs, bodies_of};
use super::model::Model;
use super::request::GeometryRequest;
use crate::remesh::simplex::box_diagonal;
use crate::remesh::{FacetLabel, FittedSurface, Point};
use crate::tuning::mending::GAP;
use std::cmp::Reverse;

/// The points of a body that tell whether another encloses it.
const ENCLOSED_SAMPLES: usize = 20;

pub struct Solid {
    /// Their normals point outward, and their tags are patches.
    pub bodies: Vec<Facets>,
    /// Whether each holds gas, and does not displace it.
    pub holds_gas: Vec<bool>,
    pub surface: FittedSurface,
    /// That of each of the surface's elements.
    pub components: Vec<u32>,
    /// The middle of the second largest body, if the largest hides it from an external flow.
    pub enclosed: Option<Point>,
    holes: Vec<Vec<[Point; 2]>>,
}

impl Solid {
    pub fn of(model: &Model, request: &GeometryRequest, repairs: &mut Repairs) -> Solid {
        let mut parts = model.parts.clone();
        if let Some(axis) = request.symmetry.filter(|&axis| model.is_half(axis)) {
            for Facets { points, list } in &mut parts {
                list.retain(|facet| facet.corners.iter().any(|&corner| points[corner as usize][axis] != 0.0));
            }
        }
        let mut bodies = bodies_of(parts, model.size(), request.symmetry, repairs);
        let is_cut_away = |point: &Point| request.symmetry.is_some_and(|axis| point[axis] <= 0.0);
        let is_outermost = |index: usize| {
            let points = &bodies[index].facets.points;
            let encloses = |(other, body): (usize, &ClosedBody)| {
                let mut samples = points.iter().step_by(points.len().div_ceil(ENCLOSED_SAMPLES));
                other != index && samples.all(|point| is_cut_away(point) || body.holds(point))
            };
            !bodies.iter().enumerate().any(encloses)
        };
        let holds_gas =
            Vec::from_iter((0..bodies.len()).map(|index| request.is_inside && is_outermost(index)));
        let mut by_volume = Vec::from_iter(
            (0..bodies.len()).filter(|&index| !bodies[index].facets.points.iter().all(is_cut_away)),
        );
        by_volume.sort_by_cached_key(|&index| Reverse(bodies[index].facets.volume().to_bits()));
        let enclosed = by_volume.get(1).filter(|&&second| !request.is_inside && !is_outermost(second));
        let enclosed = enclosed
            .map(|&second| centre(&bodies[second].facets.select(0..bodies[second].own_facets).bounds()));

        let mut wetted = Facets::default();
        for (body, &holds_gas) in bodies.iter().zip(&holds_gas) {
            let mut own = body.facets.select(0..body.own_facets);
            if !holds_gas {
                own.flip();
            }
            wetted.append(&own);
        }
        let (corners, labels): (Vec<[u32; 3]>, Vec<FacetLabel>) =
            wetted.list.iter().map(|facet| (facet.corners, model.labels[facet.tag as usize])).unzip();
        let surface = FittedSurface::of_facets(&wetted.points, &corners, &labels);

        let mut elements = &surface.elements[..];
        for ClosedBody { facets, own_facets, adjoining, .. } in &mut bodies {
            let sources = (0..*own_facets).chain(adjoining.iter().copied());
            facets.list.iter_mut().zip(sources).for_each(|(facet, source)| facet.tag = elements[source].tag);
            elements = &elements[*own_facets..];
        }
        let (bodies, holes): (Vec<_>, Vec<_>) =
            bodies.into_iter().map(|body| (body.facets, body.holes)).unzip();
        let components = labels.iter().map(|label| label.component).collect();
        Solid { bodies, holds_gas, surface, components, enclosed, holes: holes.concat() }
    }

    /// Refuses a geometry that is not closed, and names its largest hole.
    pub fn check_closed(
        &self,
        request: &GeometryRequest,
        size: f64,
        sketch: impl Fn() -> Sketch,
    ) -> Result<(), Flaw> {
        let width = |rim: &[[Point; 2]]| box_diagonal(rim.as_flattened());
        let Some(rim) = self.holes.iter().max_by(|a, b| width(a).total_cmp(&width(b))) else { return Ok(()) };
        let lies_across =
            |&axis: &usize| rim.as_flattened().iter().all(|end| end[axis].abs() < GAP[0] * size);
        let cure = match (0..3)
            .find(lies_across)
            .filter(|_| request.symmetry.is_none())
            .map(|axis| ["x", "y", "z"][axis])
        {
            Some(axis) => format!(
                "It lies in the plane {axis} = 0: if this is a half, set symmetry = \"{axis}\" under [mesh]"
            ),
            None => "Close it, or give a sheet a thickness, and export the geometry again".into(),
        };
        let subject = match self.holes.len() {
            1 => "a hole".into(),
            count => format!("{count} holes. The largest is"),
        };
        let message = format!(
            "{}: the surface is not closed: it has {subject} {} across, round {}, with a rim through {}. {cure}",
            request.name(),
            rounded(width(rim)),
            place(&centre(rim.as_flattened()), size),
            place(&rim[0][0], size),
        );
        Err(sketch().refusal(message, self.holes.concat()))
    }
}
