//! The roles that a case gives its walls.

use super::boundary::Boundary;
use super::document::TomlNode;
use super::suggest;
use crate::error::Result;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
pub struct WallRole {
    /// Whether its loads count in the totals.
    pub counts: bool,
    /// Whether it turns with a rotating frame.
    pub rotates: bool,
    /// Whether its force is a part of the thrust, if the case says.
    pub is_nozzle: Option<bool>,
}

/// For each wall among the `boundaries` of the case `root`.
pub(super) fn read_roles(
    root: &TomlNode,
    boundaries: &BTreeMap<String, Boundary>,
    warnings: &mut Vec<String>,
) -> Result<BTreeMap<String, WallRole>> {
    let walls = boundaries.iter().filter(|(_, boundary)| matches!(boundary, Boundary::Wall));
    let names: Vec<&str> = walls.map(|(name, _)| &**name).collect();
    let (reference, tables) = (root.section("reference"), root.section("boundary"));
    let counted = reference.read("walls", |node| {
        let wall = |item: &TomlNode| match item.text()? {
            name if names.contains(&name) => Ok(name.to_owned()),
            name => {
                let hint = suggest::hint(name, &names, "The walls are");
                Err(item.place.error(format!("the case has no wall `{name}`{hint}")))
            }
        };
        node.names("at least one wall")?.iter().map(wall).collect::<Result<Vec<_>>>()
    })?;
    let role = |name: &&str| {
        let table = tables.section(name);
        if root.get("frame").is_none() {
            super::numerics::warn_of_unused(&table, &["rotates"], "a [frame] table", warnings);
        }
        let role = WallRole {
            counts: counted.as_ref().is_none_or(|counted| counted.iter().any(|other| other == name)),
            rotates: table.read("rotates", TomlNode::flag)?.unwrap_or(true),
            is_nozzle: table.read("nozzle", TomlNode::flag)?,
        };
        Ok((name.to_string(), role))
    };
    names.iter().map(role).collect()
}
