//! Body force, gravity and heat.

use super::document::TomlNode;
use super::expression::{Bound, Expression};
use super::keys;
use super::vectors::VectorReader;
use crate::error::Result;

/// The force and the heat are per unit volume, and gravity is an acceleration.
#[derive(Clone, Debug)]
pub struct Source {
    pub force: [Expression; 3],
    pub gravity: [Expression; 3],
    pub heat: Expression,
}

impl Source {
    pub fn varies_in_time(&self) -> bool {
        self.force.iter().chain(&self.gravity).chain([&self.heat]).any(Expression::varies_in_time)
    }

    pub(super) fn read(table: &TomlNode, vectors: &mut VectorReader) -> Result<Source> {
        table.expect_keys(&keys::SOURCE)?;
        let zero = || Expression::zero(&table.place);
        let force = table.read("force", |node| vectors.expressions(node))?;
        let gravity = table.read("gravity", |node| vectors.expressions(node))?;
        let heat = table.read("heat", |node| node.expression(Bound::Finite))?;
        Ok(Source {
            force: force.unwrap_or_else(|| [zero(), zero(), zero()]),
            gravity: gravity.unwrap_or_else(|| [zero(), zero(), zero()]),
            heat: heat.unwrap_or_else(zero),
        })
    }
}
