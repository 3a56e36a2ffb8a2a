//! The fields that follow from the state and the case, for those who open a solution elsewhere.

use crate::case::{CaseSettings, Primitive};
use crate::gas::Species;
use crate::output::folder::MOLE_FRACTION;
use crate::parallel::World;
use crate::simulation::{Fields, Sensitivity};
use crate::tuning::gas_checks::WRITTEN_FRACTION;

/// Values at each local node, `width` to a node.
pub struct NodalArray {
    pub name: String,
    pub width: usize,
    pub values: Vec<f64>,
}

/// `total_pressure`; `temperature` with a gas constant; `cp` with a reference; and a hot gas's mole fractions. Collective.
pub fn derived_fields(case: &CaseSettings, world: World, fields: &Fields) -> Vec<NodalArray> {
    let each = |value: &dyn Fn(Primitive) -> f64| {
        let state = |node: usize| Primitive {
            density: fields.density[node],
            velocity: fields.velocity[node],
            pressure: fields.pressure[node],
        };
        (0..fields.density.len()).map(state).map(value).collect()
    };
    let mut derived = vec![("total_pressure", each(&|state| state.total_pressure(case.gas.model)))];
    if let Some(constant) = case.gas.gas_constant {
        let of_ideal_gas = || each(&|state| state.pressure / (constant * state.density));
        derived.push(("temperature", fields.temperature.clone().unwrap_or_else(of_ideal_gas)));
    }
    if let Some(reference) = case.reference {
        derived.push(("cp", each(&|state| reference.pressure_coefficient(state.pressure))));
    }
    let arrays = derived.into_iter().map(|(name, values)| NodalArray { name: name.into(), width: 1, values });
    arrays.chain(mole_fractions(case, world, fields)).collect()
}

/// Of the species that are more than a trace somewhere.
fn mole_fractions(case: &CaseSettings, world: World, fields: &Fields) -> Vec<NodalArray> {
    let Some((table, temperature)) = case.gas.model.table().zip(fields.temperature.as_ref()) else {
        return Vec::new();
    };
    let empty = |species: &Species| NodalArray {
        name: format!("{MOLE_FRACTION}{}", species.name.replace('/', "_")),
        width: 1,
        values: Vec::new(),
    };
    let mut arrays = Vec::from_iter(table.mixture.species.iter().map(empty));
    let states =
        fields.density.iter().zip(temperature).map(|(&density, &temperature)| [density, temperature]);
    for fractions in table.mole_fractions(table.chemistry, states) {
        arrays.iter_mut().zip(fractions).for_each(|(array, fraction)| array.values.push(fraction));
    }
    let mut peaks =
        Vec::from_iter(arrays.iter().map(|array| array.values.iter().copied().fold(0.0, f64::max)));
    world.max_each(&mut peaks);
    arrays
        .into_iter()
        .zip(peaks)
        .filter(|(_, peak)| *peak > WRITTEN_FRACTION)
        .map(|(array, _)| array)
        .collect()
}

/// The adjoint, and the derivative by each node's position.
pub fn sensitivity_fields(sensitivity: &Sensitivity) -> impl Iterator<Item = NodalArray> {
    let adjoint = [
        ("adjoint_mass", 1, &sensitivity.by_mass[..]),
        ("adjoint_momentum", 3, sensitivity.by_momentum.as_flattened()),
        ("adjoint_energy", 1, &sensitivity.by_energy),
    ];
    let by_position =
        sensitivity.shape.as_ref().map(|shape| ("by_position", 3, shape.by_position.as_flattened()));
    adjoint.into_iter().chain(by_position).map(move |(name, width, values)| NodalArray {
        name: objective_field(&sensitivity.objective, name),
        width,
        values: values.to_vec(),
    })
}

/// The name of one of an objective's fields. A slash would make a group in HDF5.
pub fn objective_field(objective: &str, field: &str) -> String {
    format!("{}_{field}", objective.replace('/', "_"))
}
