//! Sums over the boundaries and over the domain. Each is collective.

use super::data::CaseData;
use super::results::BoundaryFlow;
use crate::error::Result;
use crate::fem::{Geometry, Patch, Quadrature};
use crate::gas::Condition;
use crate::numbers::{add_scaled, cross, difference, dot, each, in_space, norm, scaled};
use crate::parallel::Part;
use crate::scheme::Evaluation;
use bytemuck::{Pod, Zeroable};

/// A boundary that passes less than this share of the reference mass flux counts as closed.
const CLOSED: f64 = 1e-9;

pub fn totals<const D: usize, const M: usize>(geometry: &Geometry<D>, state: &[[f64; M]]) -> [f64; M] {
    let mut totals = [0.0; M];
    state.iter().zip(&geometry.mass).for_each(|(u, &mass)| add_scaled(&mut totals, mass, u));
    geometry.halo.world().sum_each(&mut totals);
    totals
}

/// Dimensionless, and flat so that one reduction serves.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct BoundarySums {
    area: f64,
    /// A patch spans the bend at its node, so it is a little smaller than its faces.
    patch_area: f64,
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

pub fn boundary_flows<const D: usize, const M: usize>(
    data: &CaseData<D, M>,
    part: &Part<D>,
    evaluation: &Evaluation<D, M>,
) -> Vec<BoundaryFlow> {
    let (gas, geometry, units) = (data.units.gas, evaluation.geometry(), data.units);
    let mut sums = vec![BoundarySums::zeroed(); data.boundaries.len()];
    let mut pressures = Vec::with_capacity(geometry.patches.len());
    for ((patch, condition), flux) in geometry
        .patches
        .iter()
        .zip(evaluation.parameters().conditions.boundaries())
        .zip(evaluation.patch_fluxes())
    {
        let (sums, u) = (&mut sums[patch.boundary as usize], &evaluation.state()[patch.node as usize]);
        let (x, normal) = (in_space(&geometry.position[patch.node as usize]), in_space(&patch.normal));
        let force = if *condition == Condition::Wall {
            in_space(&gas.momentum(&flux))
        } else {
            scaled(&normal, gas.pressure(u))
        };
        pressures.push(dot(&force, &normal) / dot(&normal, &normal));
        sums.patch_area += patch.area();
        sums.mass += flux[0];
        sums.energy += flux[M - 1];
        sums.gross_flow += flux[0].abs();
        sums.total_pressure_by_area += patch.area() * gas.total_pressure(u);
        sums.total_pressure_by_gross_flow += flux[0].abs() * gas.total_pressure(u);
        add_scaled(&mut sums.force, 1.0, &force);
        add_scaled(&mut sums.moment, 1.0, &cross(&x, &force));
        add_scaled(&mut sums.normal, 1.0, &normal);
        add_scaled(&mut sums.normal_moment, 1.0, &cross(&x, &normal));
    }
    Patch::pieces(part).for_each(|(piece, _)| sums[piece.boundary as usize].area += piece.area());
    add_periodic_arms(&mut sums, part, geometry, &pressures);
    geometry.halo.world().sum_each::<f64>(bytemuck::cast_slice_mut(&mut sums));

    let flow = |sums: BoundarySums| {
        let total_pressure = match sums.gross_flow > CLOSED * sums.area {
            true => sums.total_pressure_by_gross_flow / sums.gross_flow,
            false => sums.total_pressure_by_area / sums.patch_area.max(f64::MIN_POSITIVE),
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

/// A periodic node has one position, but parts of its patches lie at its other images, with other moment arms.
fn add_periodic_arms<const D: usize>(
    sums: &mut [BoundarySums],
    part: &Part<D>,
    geometry: &Geometry<D>,
    pressures: &[f64],
) {
    for (piece, position) in Patch::pieces(part) {
        let shift = difference(&position, &geometry.position[piece.node as usize]);
        if shift == [0.0; D] {
            continue;
        }
        let patches = &geometry.patches;
        let alignment = |&k: &usize| dot(&patches[k].unit_normal(), &piece.normal);
        let patch = (patches.partition_point(|patch| patch.node < piece.node)..patches.len())
            .take_while(|&k| patches[k].node == piece.node)
            .filter(|&k| patches[k].boundary == piece.boundary)
            .max_by(|a, b| alignment(a).total_cmp(&alignment(b)))
            .expect("each piece is part of a patch");
        let (sums, moment) =
            (&mut sums[piece.boundary as usize], cross(&in_space(&shift), &in_space(&piece.normal)));
        add_scaled(&mut sums.moment, pressures[patch], &moment);
        add_scaled(&mut sums.normal_moment, 1.0, &moment);
    }
}

/// The L¹, L² and maximum norms of the errors in density, velocity and pressure, by quadrature.
pub fn errors<const D: usize, const M: usize>(
    data: &CaseData<D, M>,
    part: &Part<D>,
    state: &[[f64; M]],
    time: f64,
) -> Result<Vec<(String, f64)>> {
    let Some(exact) = &data.case.exact else { return Ok(Vec::new()) };
    let (world, units, quadrature) = (part.halo.world(), data.units, Quadrature::for_data());
    let (mut sums, mut largest) = ([[0.0; 3]; 2], [0.0_f64; 3]);
    let mut cells = part.mesh.cells.iter().enumerate().filter(|&(cell, _)| part.owns_cell[cell]);
    world.agree(cells.try_for_each(|(cell, (_, points))| {
        for sample in quadrature.samples(&part.mesh, cell) {
            let mut u = [0.0; M];
            for (&point, shape) in points.iter().zip(sample.shape) {
                add_scaled(&mut u, shape, &state[part.node_of_point[point as usize] as usize]);
            }
            let (u, exact) = (units.to_user(&u), exact.at(in_space(&sample.position), time)?);
            let velocity_error = norm(&difference(&in_space(&units.gas.velocity(&u)), &exact.velocity));
            let errors = [
                (u[0] - exact.density).abs(),
                velocity_error,
                (units.gas.pressure(&u) - exact.pressure).abs(),
            ];
            add_scaled(&mut sums[0], sample.weight, &errors);
            add_scaled(&mut sums[1], sample.weight, &errors.map(|error| error * error));
            largest = each!(k => largest[k].max(errors[k]));
        }
        Ok(())
    }))?;
    world.sum_each(sums.as_flattened_mut());
    world.max_each(&mut largest);
    let norms = |(k, quantity): (usize, &'static str)| {
        [("l1", sums[0][k]), ("l2", sums[1][k].sqrt()), ("max", largest[k])]
            .map(|(norm, value)| (format!("{quantity}_{norm}"), value))
    };
    Ok(["density", "velocity", "pressure"].into_iter().enumerate().flat_map(norms).collect())
}
