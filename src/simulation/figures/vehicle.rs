//! What the boundaries stand for: half a vehicle or a whole one, and which of them are its engines.

use crate::case::{Boundary, CaseSettings, Outlet, Vector3};
use crate::fem::{FacePiece, Patch};
use crate::numbers::{add_scaled, dot, in_space, norm, scaled};
use crate::parallel::Part;
use std::sync::Arc;

/// In a half model, the symmetry planes face one side with at least this share of their area. Two that enclose a
/// whole body cancel.
const MIRROR_SHARE: f64 = 0.25;
/// An outlet with more than this share of the stream's boundary is the end of a tunnel, and no engine's face.
const LARGEST_FACE: f64 = 0.5;

/// Boundaries are given by their index in the mesh.
pub struct Vehicle {
    pub names: Arc<[String]>,
    pub dimension: usize,
    /// Whether a mirror image across the body's plane of symmetry completes it.
    pub is_half: bool,
    pub engine: Option<Propulsion>,
}

pub struct Propulsion {
    /// The inlets of exhaust gas, and the walls of the nozzles. The gas's force on them is the gross thrust.
    pub nozzles: Vec<usize>,
    /// The outlets that swallow the stream, whose momentum is the ram drag.
    pub faces: Vec<usize>,
    pub ambient_pressure: f64,
    pub flight_speed: f64,
    /// The unit vector against the thrust.
    pub aft: Vector3,
}

/// Each boundary's share of this rank's nodes. Every method is collective.
struct Footprints<'a, const D: usize> {
    part: &'a Part<D>,
    pieces: Vec<FacePiece<D>>,
}

impl<const D: usize> Footprints<'_, D> {
    /// ∫ dS and ∫ n dS over the boundaries that are `chosen`.
    fn measures(&self, chosen: impl Fn(usize) -> bool) -> (f64, Vector3) {
        let (world, mut area, mut normal) = (self.part.halo.world(), 0.0, [0.0; 3]);
        for piece in self.pieces.iter().filter(|piece| chosen(piece.patch.boundary as usize)) {
            area += piece.patch.area();
            add_scaled(&mut normal, 1.0, &in_space(&piece.normal));
        }
        world.sum_each(&mut normal);
        (world.sum(area), normal)
    }

    /// For each boundary, whether it shares a node with one that is `chosen`.
    fn touching(&self, chosen: impl Fn(usize) -> bool) -> Vec<bool> {
        let patches =
            || self.pieces.iter().map(|piece| (piece.patch.node as usize, piece.patch.boundary as usize));
        let (mut is_on, mut counts) =
            (vec![false; self.part.halo.owned()], vec![0; self.part.mesh.boundary_names.len()]);
        patches().for_each(|(node, boundary)| is_on[node] |= chosen(boundary));
        patches().for_each(|(node, boundary)| counts[boundary] |= u32::from(is_on[node]));
        self.part.halo.world().max_each(&mut counts);
        counts.into_iter().map(|count| count > 0).collect()
    }
}

impl Vehicle {
    /// Collective.
    pub fn of<const D: usize>(case: &CaseSettings, part: &Part<D>) -> Vehicle {
        let (names, footprints) =
            (&part.mesh.boundary_names, Footprints { part, pieces: Patch::pieces(part).collect() });
        let (area, normal) =
            footprints.measures(|k| matches!(case.boundaries[&names[k]], Boundary::Symmetry));
        let side = case.reference.map_or(0.0, |reference| dot(&normal, &reference.body.side).abs());
        Vehicle {
            names: names.as_slice().into(),
            dimension: D,
            is_half: D == 3 && side > MIRROR_SHARE * area,
            engine: Propulsion::of(case, names, &footprints),
        }
    }

    /// Which boundaries give the thrust, where the case leaves that open.
    pub fn engine_note(&self, case: &CaseSettings) -> Option<String> {
        let engine = self.engine.as_ref().filter(|_| case.free_stream().is_some())?;
        let listed =
            |set: &[usize]| Vec::from_iter(set.iter().map(|&k| format!("`{}`", self.names[k]))).join(", ");
        let ram = match &engine.faces[..] {
            [] => String::new(),
            faces => format!(", less the ram drag of {}", listed(faces)),
        };
        let nozzles = listed(&engine.nozzles);
        Some(format!("the thrust is the force on {nozzles}{ram}; a wall's `nozzle` key adds or removes it"))
    }
}

impl Propulsion {
    /// `None` without exhaust, or if nothing tells the pressure outside.
    fn of<const D: usize>(
        case: &CaseSettings,
        names: &[String],
        footprints: &Footprints<D>,
    ) -> Option<Propulsion> {
        let (all, stream) = (0..names.len(), case.free_stream());
        let (boundary, is_exhaust) =
            (|k: usize| &case.boundaries[&names[k]], |k: usize| case.is_exhaust(&names[k]));
        all.clone().find(|&k| is_exhaust(k))?;
        let outlet = |k| if let Boundary::Outlet(outlet) = boundary(k) { Some(outlet) } else { None };
        let given = |outlet: &Outlet| outlet.pressure()?.constant();
        let ambient_pressure = match stream {
            Some(stream) => stream.pressure,
            None if all.clone().any(|k| matches!(boundary(k), Boundary::Farfield(_))) => return None,
            // With no outlet either, the nozzle is in a vacuum.
            None => Option::<Vec<f64>>::from_iter(all.clone().filter_map(outlet).map(given))?
                .into_iter()
                .reduce(f64::min)
                .unwrap_or(0.0),
        };

        let meets_exhaust = footprints.touching(is_exhaust);
        let is_nozzle_wall = |k: usize| {
            let wall = case.walls.get(&names[k]);
            wall.is_some_and(|wall| wall.is_nozzle.unwrap_or(stream.is_none() || meets_exhaust[k]))
        };
        let is_outside = |k: usize| boundary(k).field().is_some() && !is_exhaust(k);
        let (meets_outside, outside_area) =
            (footprints.touching(is_outside), footprints.measures(is_outside).0);
        let is_face = |&k: &usize| {
            outlet(k).is_some()
                && !meets_outside[k]
                && footprints.measures(|other| other == k).0 < LARGEST_FACE * outside_area
        };
        // A wall that runs from the face to the nozzle bears the change of the stream's momentum ahead of the face.
        let meets_nozzle = footprints.touching(is_nozzle_wall);
        let (enclosed, faces): (Vec<_>, Vec<_>) = all.clone().filter(is_face).partition(|&k| meets_nozzle[k]);
        let velocity = stream.map_or([0.0; 3], |stream| stream.velocity);
        let directions = [velocity, case.stream(), [1.0, 0.0, 0.0]];
        Some(Propulsion {
            nozzles: all.filter(|&k| is_exhaust(k) || is_nozzle_wall(k)).chain(enclosed).collect(),
            faces,
            ambient_pressure,
            flight_speed: norm(&velocity),
            aft: directions
                .iter()
                .find(|along| norm(along) > 0.0)
                .map(|along| scaled(along, norm(along).recip()))?,
        })
    }
}
