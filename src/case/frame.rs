//! The `[frame]` table.

use super::axes::Vector3;
use super::document::TomlNode;
use super::expression::Bound;
use super::keys;
use crate::error::Result;
use crate::numbers::{cross, difference};

/// The mesh turns steadily about an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameSettings {
    /// In radians for a unit of time.
    pub rotation: Vector3,
    pub centre: Vector3,
}

impl FrameSettings {
    pub(super) fn read(table: &TomlNode, dimension: usize) -> Result<Self> {
        table.expect_keys(&keys::FRAME)?;
        let vector = |node: &TomlNode| -> Result<Vector3> {
            let mut vector = [0.0; 3];
            for (entry, item) in vector.iter_mut().zip(node.components()?) {
                *entry = item.number(Bound::Finite)?;
            }
            Ok(vector)
        };
        let node = table.require("rotation", "rotation = [0, 0, 100]")?;
        let rotation = vector(node)?;
        if node.components()?.len() != 3 || (dimension == 2 && rotation[..2] != [0.0; 2]) {
            return Err(node.must_be("a vector of 3 components, and along z if the mesh is 2D"));
        }
        Ok(FrameSettings { rotation, centre: table.read("centre", vector)?.unwrap_or_default() })
    }

    pub fn velocity_at(&self, x: &Vector3) -> Vector3 {
        cross(&self.rotation, &difference(x, &self.centre))
    }
}
