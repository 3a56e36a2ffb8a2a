//! What passes through each boundary, and the force on it.

use super::data::CaseData;
use super::results::BoundaryFlow;
use crate::case::Boundary;
use crate::fem::{Geometry, Patch};
use crate::numbers::{add_scaled, cross, difference, dot, in_space, scaled};
use crate::parallel::Part;
use crate::solver::BoundaryValues;
use bytemuck::{Pod, Zeroable};

/// A boundary that passes less than this share of the reference mass flux counts as closed.
const CLOSED: f64 = 1e-9;

/// Dimensionless, and flat so that one reduction serves.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct BoundarySums {
    area: f64,
    mass: f64,
    energy: f64,
    /// Mass flow in either direction.
    gross_flow: f64,
    total_pressure_by_area: f64,
    total_pressure_by_gross_flow: f64,
    force: [f64; 3],
    moment: [f64; 3],
    normal: [f64; 3],
    normal_moment: [f64; 3],
}

/// Sums values on the patches over each boundary.
pub struct BoundaryIntegrator<'a, const D: usize, const M: usize> {
    data: &'a CaseData<D, M>,
    geometry: &'a Geometry<D>,
    /// For each patch, the area of its faces.
    areas: Vec<f64>,
    /// A periodic node has one position, but parts of its patches lie at its other images. This is their
    /// further ∫ x × n dS.
    periodic_moments: Vec<[f64; 3]>,
}

impl<'a, const D: usize, const M: usize> BoundaryIntegrator<'a, D, M> {
    pub fn new(data: &'a CaseData<D, M>, part: &Part<D>, geometry: &'a Geometry<D>) -> Self {
        let patches = &geometry.patches;
        let (mut areas, mut periodic_moments) = (vec![0.0; patches.len()], vec![[0.0; 3]; patches.len()]);
        for (piece, position) in Patch::pieces(part) {
            let alignment = |&k: &usize| dot(&patches[k].unit_normal(), &piece.normal);
            let patch = (patches.partition_point(|patch| patch.node < piece.node)..patches.len())
                .take_while(|&k| patches[k].node == piece.node)
                .filter(|&k| patches[k].boundary == piece.boundary)
                .max_by(|a, b| alignment(a).total_cmp(&alignment(b)))
                .expect("each piece is part of a patch");
            let shift = difference(&position, &geometry.position[piece.node as usize]);
            areas[patch] += piece.area();
            add_scaled(
                &mut periodic_moments[patch],
                1.0,
                &cross(&in_space(&shift), &in_space(&piece.normal)),
            );
        }
        BoundaryIntegrator { data, geometry, areas, periodic_moments }
    }

    /// In the mesh's order. Collective.
    pub fn flows(&self, values: &BoundaryValues) -> Vec<BoundaryFlow> {
        let (geometry, units, gas) = (self.geometry, self.data.units, self.data.units.gas);
        let mut sums = vec![BoundarySums::zeroed(); self.data.boundaries.len()];
        for (index, (patch, [u, flux])) in geometry.patches.iter().zip(values.by_patch::<M>()).enumerate() {
            let sums = &mut sums[patch.boundary as usize];
            let (x, normal) = (in_space(&geometry.position[patch.node as usize]), in_space(&patch.normal));
            let force = match self.data.boundaries[patch.boundary as usize].1 {
                Boundary::Wall | Boundary::Symmetry => in_space(&gas.momentum(flux)),
                _ => scaled(&normal, gas.pressure(u)),
            };
            let (pressure, total_pressure) =
                (dot(&force, &normal) / dot(&normal, &normal), gas.total_pressure(u));
            sums.area += self.areas[index];
            sums.mass += flux[0];
            sums.energy += flux[M - 1];
            sums.gross_flow += flux[0].abs();
            sums.total_pressure_by_area += self.areas[index] * total_pressure;
            sums.total_pressure_by_gross_flow += flux[0].abs() * total_pressure;
            add_scaled(&mut sums.force, 1.0, &force);
            add_scaled(&mut sums.moment, 1.0, &cross(&x, &force));
            add_scaled(&mut sums.moment, pressure, &self.periodic_moments[index]);
            add_scaled(&mut sums.normal, 1.0, &normal);
            add_scaled(&mut sums.normal_moment, 1.0, &cross(&x, &normal));
            add_scaled(&mut sums.normal_moment, 1.0, &self.periodic_moments[index]);
        }
        geometry.halo.world().sum_each::<f64>(bytemuck::cast_slice_mut(&mut sums));

        let flow = |sums: BoundarySums| {
            let total_pressure = match sums.gross_flow > CLOSED * sums.area {
                true => sums.total_pressure_by_gross_flow / sums.gross_flow,
                false => sums.total_pressure_by_area / sums.area.max(f64::MIN_POSITIVE),
            };
            BoundaryFlow {
                area: sums.area,
                mass_flow: sums.mass * units.density * units.speed,
                energy_flow: sums.energy * units.pressure() * units.speed,
                force: scaled(&sums.force, units.pressure()),
                moment: scaled(&sums.moment, units.pressure()),
                normal: sums.normal,
                normal_moment: sums.normal_moment,
                total_pressure: total_pressure * units.pressure(),
            }
        };
        sums.into_iter().map(flow).collect()
    }
}
