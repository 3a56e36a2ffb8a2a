//! The `[adapt]` table.

use super::document::TomlNode;
use super::expression::Bound;
use super::{MeshSettings, Objective, keys};
use crate::error::Result;

/// Fewer could not describe even a simple boundary.
const LEAST_NODES: u32 = 200;

#[derive(Clone, Debug)]
pub struct AdaptSettings {
    /// The most nodes that the last mesh may have. Only a case with a tolerance may leave it out.
    pub nodes: Option<u64>,
    /// The error of the goal at which the adaptation ends.
    pub tolerance: Option<f64>,
    /// The figure whose error the meshes should minimise.
    pub goal: Option<Objective>,
}

impl AdaptSettings {
    /// Adaptation sets the mesh's size, in place of `mesh.refine`. The goal is read once the rest of the case is.
    pub(super) fn read(
        root: &TomlNode,
        mesh: &mut MeshSettings,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let Some(table) = root.get("adapt") else { return Ok(None) };
        table.expect_keys(&keys::ADAPT)?;
        if root.get("time").is_some() {
            let message =
                "adaptation is only for steady flow, and this case has a [time] table; remove one of the two";
            return Err(table.key.place.error(message));
        }
        let tolerance = table.read("tolerance", |node| node.number(Bound::POSITIVE))?;
        let size = match table.get("tolerance") {
            Some(node) if table.get("goal").is_none() => {
                return Err(node
                    .place
                    .error("`tolerance` is the error of a goal; name one, as in goal = \"drag\""));
            }
            Some(node) => table.get("nodes").unwrap_or(node),
            None => table.require("nodes", "nodes = 20000")?,
        };
        let nodes = table.read("nodes", |node| node.count(LEAST_NODES..=u32::MAX))?.map(u64::from);
        if std::mem::take(&mut mesh.refine) > 0 {
            warnings
                .push(mesh.refine_place.describe("`refine` does nothing with [adapt], which sets the size"));
        }
        mesh.refine_place = size.place.clone();
        Ok(Some(AdaptSettings { nodes, tolerance, goal: None }))
    }
}
