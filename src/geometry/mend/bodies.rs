//! Parts the facets into bodies with outward normals, and finds their holes.

use super::orientation::orient;
use super::repairs::{Repairs, tidy};
use super::welding::weld;
use crate::geometry::facets::{Facets, TaggedFacet, are_near, area_vector, centre, edges};
use crate::mesh::DisjointSets;
use crate::numbers::norm;
use crate::remesh::Point;
use crate::remesh::simplex::distance;
use crate::tuning::mending::{GAP, NARROW_GAP, WELD};
use std::collections::BTreeMap;

/// The points of a rim at which it is tested whether other bodies hide it.
const RIM_SAMPLES: usize = 12;

pub struct ClosedBody {
    /// Closed by a lid on each opening. The geometry's own facets come first.
    pub facets: Facets,
    pub own_facets: usize,
    bounds: [Point; 2],
    /// For each facet of a lid, the geometry's facet that it adjoins.
    pub adjoining: Vec<usize>,
    /// The rims of the openings that are neither slits nor on the plane of symmetry.
    pub holes: Vec<Vec<[Point; 2]>>,
}

/// Each of the `parts` is mended alone, so that closed ones stay apart where they touch. `cut` is the axis across the
/// plane of symmetry. Only the holes that the gas can reach are kept.
pub fn bodies_of(
    parts: Vec<Facets>,
    size: f64,
    cut: Option<usize>,
    repairs: &mut Repairs,
) -> Vec<ClosedBody> {
    let (mut sheets, mut open) = (Vec::new(), Facets::default());
    for mut part in parts {
        weld(&mut part, WELD * size);
        for sheet in part.regions(|_| true).into_iter().map(|region| part.select(region)) {
            let is_closed = edges(&sheet.sides())
                .all(|edge| edge.len() % 2 == 0 || sheet.is_on_plane(&edge[0].ends, cut));
            if is_closed { sheets.push(sheet) } else { open.append(&sheet) }
        }
    }
    let mut bodies = Vec::new();
    for mut sheet in sheets.into_iter().chain([open]) {
        tidy(&mut sheet, [WELD * size, size], cut, repairs);
        repairs.flipped += orient(&mut sheet);
        bodies.extend(
            sheet.regions(|_| true).into_iter().map(|region| ClosedBody::of(sheet.select(region), size, cut)),
        );
    }
    for index in 0..bodies.len() {
        let is_hidden = |point: Point| {
            let others = bodies.iter().enumerate().filter(|&(other, _)| other != index);
            cut.is_some_and(|axis| point[axis] <= 0.0)
                || others.into_iter().any(|(_, other)| other.holds(&point))
        };
        let is_open = |rim: &&Vec<[Point; 2]>| {
            !rim.iter().step_by(rim.len().div_ceil(RIM_SAMPLES)).all(|ends| is_hidden(centre(ends)))
        };
        let holes = Vec::from_iter(bodies[index].holes.iter().filter(is_open).cloned());
        repairs.hidden_openings += bodies[index].holes.len() - holes.len();
        bodies[index].holes = holes;
    }
    bodies
}

impl ClosedBody {
    fn of(mut facets: Facets, size: f64, cut: Option<usize>) -> ClosedBody {
        let (own_facets, mut adjoining, mut holes) = (facets.list.len(), Vec::new(), Vec::new());
        for rim in rims(&facets) {
            let segments = Vec::from_iter(rim.iter().map(|&(ends, _)| facets.ends(ends)));
            let mut hub = centre(segments.as_flattened());
            let perimeter: f64 = segments.iter().map(|[from, to]| distance(from, to)).sum();
            let area: f64 =
                segments.iter().map(|&[from, to]| 0.5 * norm(&area_vector(&[from, to, hub]))).sum();
            match cut.filter(|&axis| segments.as_flattened().iter().all(|end| end[axis] == 0.0)) {
                // Beyond the plane, the lid is cut away again.
                Some(axis) => hub[axis] = -0.1 * perimeter,
                None if !is_slit(2.0 * area / perimeter, 0.5 * perimeter, size) => holes.push(segments),
                None => (),
            }
            let hub_index = facets.points.len() as u32;
            facets.points.push(hub);
            for ([from, to], facet) in rim {
                facets.list.push(TaggedFacet { corners: [to, from, hub_index], tag: facets.list[facet].tag });
                adjoining.push(facet);
            }
        }
        if facets.volume() < 0.0 {
            facets.flip();
        }
        ClosedBody { bounds: facets.bounds(), facets, own_facets, adjoining, holes }
    }

    pub fn holds(&self, point: &Point) -> bool {
        are_near(self.bounds, [*point; 2], 0.0) && self.facets.winding_number(point).abs() > 0.25
    }
}

/// The connected groups of edges that lack a facet in the opposite direction, each with a facet that has it.
fn rims(facets: &Facets) -> Vec<Vec<([u32; 2], usize)>> {
    let (mut open, mut sets) = (Vec::new(), DisjointSets::new(facets.points.len()));
    for edge in edges(&facets.sides()) {
        let forward = edge.iter().filter(|side| side.is_forward).count();
        let spare = edge.iter().filter(|side| side.is_forward == (2 * forward > edge.len()));
        open.extend(
            spare.take((2 * forward).abs_diff(edge.len())).map(|side| (side.directed(), side.facet as usize)),
        );
    }
    open.iter().for_each(|&([from, to], _)| sets.join(from, to));
    let mut rims = BTreeMap::<u32, Vec<_>>::new();
    open.into_iter().for_each(|side| rims.entry(sets.root(side.0[0])).or_default().push(side));
    rims.into_values().collect()
}

/// Whether an opening is a hairline gap that stitching has left.
fn is_slit(width: f64, length: f64, size: f64) -> bool {
    width < GAP[0] * size || (width < GAP[1] * size && NARROW_GAP * width < length)
}
