//! The fields that follow from the state and the case, for those who open a solution elsewhere.

use crate::case::{CaseSettings, Primitive};
use crate::simulation::{Fields, Sensitivity};

/// Values at each local node, `width` to a node.
pub struct NodalArray {
    pub name: String,
    pub width: usize,
    pub values: Vec<f64>,
}

/// `total_pressure`; `temperature` with a gas constant; and `cp` with a reference.
pub fn derived_fields(case: &CaseSettings, fields: &Fields) -> Vec<NodalArray> {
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
        derived.push(("temperature", each(&|state| state.pressure / (constant * state.density))));
    }
    if let Some(reference) = case.reference {
        derived.push(("cp", each(&|state| reference.pressure_coefficient(state.pressure))));
    }
    derived.into_iter().map(|(name, values)| NodalArray { name: name.into(), width: 1, values }).collect()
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
