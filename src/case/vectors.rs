//! Reads vectors before the mesh is known, and keeps their lengths to check against it.

use super::Place;
use super::document::TomlNode;
use super::expression::{Bound, Expression};
use crate::error::Result;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct VectorReader {
    seen: Vec<(Arc<str>, usize, Place)>,
}

impl VectorReader {
    /// The third component of a 2D vector is 0.
    pub fn expressions(&mut self, node: &TomlNode) -> Result<[Expression; 3]> {
        let items = self.record_length(node)?;
        let component = |axis: usize| match items.get(axis) {
            Some(item) => item.expression(Bound::Finite),
            None => Ok(Expression::zero(&node.place)),
        };
        Ok([component(0)?, component(1)?, component(2)?])
    }

    pub fn point(&mut self, node: &TomlNode) -> Result<[f64; 3]> {
        let mut point = [0.0; 3];
        for (coordinate, item) in point.iter_mut().zip(self.record_length(node)?) {
            *coordinate = item.number(Bound::Finite)?;
        }
        Ok(point)
    }

    fn record_length<'a>(&mut self, node: &'a TomlNode) -> Result<&'a [TomlNode]> {
        let items = node.components()?;
        self.seen.push((node.key.name.clone(), items.len(), node.place.clone()));
        Ok(items)
    }

    pub fn check(&self, dimension: usize) -> Result<()> {
        match self.seen.iter().find(|(_, length, _)| *length != dimension) {
            Some((name, length, place)) => Err(place.error(format!(
                "`{name}` has {length} components, but the mesh is {dimension}D; give it {dimension}"
            ))),
            None => Ok(()),
        }
    }
}

pub fn unit(vector: [f64; 3]) -> Option<[f64; 3]> {
    let length = vector[0].hypot(vector[1]).hypot(vector[2]);
    length.is_normal().then(|| vector.map(|component| component / length))
}
