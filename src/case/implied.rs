//! The boundaries that need no table when the solver meshes a geometry.

use super::MeshSettings;
use super::boundary::Boundary;
use super::document::TomlNode;
use super::field::{FlowField, NamedStates};
use crate::error::Result;
use crate::geometry::{AXIS, FAR_FIELD, SYMMETRY};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// Gives a condition to each boundary of a meshed geometry that has none. Until the mesh tells their `names`, those
/// of the components are unknown.
pub(super) fn add_conditions(
    boundaries: &mut BTreeMap<String, Boundary>,
    (mesh, names): (&MeshSettings, Option<&[String]>),
    root: &TomlNode,
    states: &NamedStates,
) -> Result<()> {
    let Some(request) = mesh.meshed_geometry() else { return Ok(()) };
    let reference = root.section("reference");
    let counted = reference.read("walls", TomlNode::distinct_items)?.unwrap_or_default().iter();
    let expected = (request.cut().map(|(_, name)| name).into_iter())
        .chain((!request.is_inside).then_some(FAR_FIELD))
        .chain(counted.filter_map(|wall| wall.text().ok()));
    for name in names.map_or_else(|| expected.map(String::from).collect(), <[String]>::to_vec) {
        if let Entry::Vacant(entry) = boundaries.entry(name) {
            let stream =
                || if reference.get("state").is_some() { reference.clone() } else { root.section("initial") };
            let condition = match entry.key().as_str() {
                FAR_FIELD => Boundary::Farfield(FlowField::of_state(states.named_in(&stream())?)),
                SYMMETRY | AXIS => Boundary::Symmetry,
                _ => Boundary::Wall,
            };
            entry.insert(condition);
        }
    }
    Ok(())
}
