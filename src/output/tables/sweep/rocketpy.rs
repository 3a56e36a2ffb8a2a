//! `rocketpy/`: a sweep over the Mach number, as RocketPy's drag curve and the tables of its `GenericSurface`.

use super::rocket::{FlightCondition, FlightPoint, Rocket, RocketLoads, sorted};
use super::row::SweepRow;
use crate::error::Result;
use crate::output::atomic::cannot_write;
use crate::output::folder::{
    DRAG_CURVE_DECIMALS, Folder, ROCKETPY, ROCKETPY_TABLES, remove_if_ours, rocketpy_header,
};
use crate::output::tables::csv;
use std::fs;

/// RocketPy extrapolates linearly, so two values of each rate give all.
const RATES: [f64; 2] = [0.0, 1.0];

/// Writes the tables that the `rows`, at these `conditions`, can fill, and removes any others. For the root alone.
pub fn write_rocketpy(
    folder: &mut Folder,
    conditions: &[Option<FlightCondition>],
    rows: &[SweepRow],
) -> Result<()> {
    let points = flight_points(conditions, rows).unwrap_or_default();
    let tables = tables_of(&points, &mut folder.notes);
    if !tables.is_empty() {
        folder.make_room_for_folder(ROCKETPY)?;
        let directory = folder.file(ROCKETPY);
        fs::create_dir_all(&directory).map_err(|error| cannot_write(&directory, error))?;
        folder.notes.push(format!("the tables for RocketPy are in {}", directory.display()));
    }
    for (index, name) in ROCKETPY_TABLES.into_iter().enumerate() {
        match tables.get(index) {
            Some(table) => folder.make_room(name).and_then(|()| csv::save(folder.path(), name, table)),
            None => remove_if_ours(folder.path(), name),
        }?;
    }
    Ok(())
}

/// By Mach number and then by incidence. `None` unless they are of a solid body at several Mach numbers.
fn flight_points<'a>(
    conditions: &[Option<FlightCondition>],
    rows: &'a [SweepRow],
) -> Option<Vec<FlightPoint<'a>>> {
    let flying = conditions.iter().zip(rows).filter_map(|(condition, row)| Some(((*condition)?, row)));
    let mut points = Vec::from_iter(flying);
    let order = |(at, _): &FlightPoint| [at.mach, at.incidence(), at.angles[0], at.angles[1]];
    points.sort_by(|a, b| order(a).partial_cmp(&order(b)).expect("a case's numbers are finite"));
    let is_solid = |(at, row): &FlightPoint| row.figure(if at.is_axisymmetric { "axial" } else { "side" });
    (points.first()?.0.mach < points.last()?.0.mach && points.iter().find_map(is_solid).is_some())
        .then_some(points)
}

/// In the order of [`ROCKETPY_TABLES`], as far as there are any.
fn tables_of(points: &[FlightPoint], notes: &mut Vec<String>) -> Vec<String> {
    if points.windows(2).any(|pair| pair[0].0.mach == pair[1].0.mach && pair[0].0.angles == pair[1].0.angles)
    {
        notes.push("for RocketPy's tables, vary only the Mach number and the angles".into());
        return Vec::new();
    }
    let (mut curve, mut complete, mut incomplete) = (Vec::new(), Vec::new(), Vec::new());
    for points in points.chunk_by(|a, b| a.0.mach == b.0.mach) {
        let (mach, rocket) = (points[0].0.mach, Rocket(points.to_vec()));
        curve.extend(points[0].1.is_solved().then(|| (mach, rocket.drag())));
        if points.iter().all(|(_, row)| row.is_solved()) {
            complete.push((mach, rocket));
        } else {
            incomplete.push(mach.to_string());
        }
    }
    if curve.len() < 2 {
        return Vec::new();
    } else if !incomplete.is_empty() {
        notes.push(format!(
            "RocketPy's tables have gaps at Mach {}, for unsolved points",
            incomplete.join(", ")
        ));
    }
    let mut drag = String::new();
    curve.iter().for_each(|(mach, value)| {
        csv::push_row(&mut drag, &format!("{mach:.DRAG_CURVE_DECIMALS$}"), [value])
    });
    [drag].into_iter().chain(surface_tables(&complete).into_iter().flatten()).collect()
}

/// On a full grid, which RocketPy interpolates best.
fn surface_tables(rockets: &[(f64, Rocket)]) -> Option<[String; 6]> {
    let (slowest, fastest) = (rockets.first()?, rockets.last()?);
    let angles = Option::<Vec<_>>::from_iter(rockets.iter().map(|(_, rocket)| rocket.angles()))?;
    let [alphas, betas] = [0, 1].map(|k| sorted(angles.iter().flat_map(|angles| angles[k].clone())));
    let is_damped = rockets.iter().all(|(_, rocket)| rocket.damping().is_some());
    let rates =
        (0..if is_damped { 8 } else { 1 }).map(|corner| [2, 1, 0].map(|bit| RATES[corner >> bit & 1]));
    // The first and last values hold beyond the sweep. RocketPy would go on along their slopes.
    let swept = rockets.iter().map(|(mach, rocket)| (*mach, rocket));
    let held = [(0.0, &slowest.1)].into_iter().chain(swept).chain([(2.0 * fastest.0, &fastest.1)]);
    let mut tables = std::array::from_fn(|k| rocketpy_header(ROCKETPY_TABLES[k + 1], is_damped) + "\n");
    for [alpha, beta] in alphas.iter().flat_map(|&alpha| betas.iter().map(move |&beta| [alpha, beta])) {
        for (mach, rocket) in held.clone() {
            for rates in rates.clone() {
                let values = coefficients(rocket.further_loads([alpha, beta], rates), [alpha, beta]);
                for (table, value) in tables.iter_mut().zip(values) {
                    let inputs = [&beta, &mach].into_iter().chain(rates.iter().filter(|_| is_damped));
                    csv::push_row(table, &format!("{alpha:?}"), inputs.chain([&(value + 0.0)]));
                }
            }
        }
    }
    Some(tables)
}

/// cL, cQ, cD, cm, cn and cl. This undoes the rotation by which `GenericSurface` turns its forces into body axes,
/// which is opposite to that from the usual wind axes.
fn coefficients([x, y, z, pitch, yaw, roll]: RocketLoads, angles: [f64; 2]) -> [f64; 6] {
    let [(sin_alpha, cos_alpha), (sin_beta, cos_beta)] = angles.map(f64::sin_cos);
    let (y, z) = (cos_alpha * y + sin_alpha * z, cos_alpha * z - sin_alpha * y);
    [-y, cos_beta * x + sin_beta * z, sin_beta * x - cos_beta * z, pitch, yaw, roll]
}
