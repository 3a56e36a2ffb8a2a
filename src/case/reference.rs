//! The `[reference]` table: the stream, the sizes and the axes by which loads become coefficients.

use super::axes::{Attitude, Axes, Vector3};
use super::document::TomlNode;
use super::expression::Bound;
use super::field::NamedStates;
use super::keys;
use super::state::Primitive;
use super::vectors::{VectorReader, unit};
use crate::error::Result;
use crate::numbers::{cross, dot, norm, scaled};
use std::f64::consts::FRAC_PI_4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reference {
    pub state: Primitive,
    pub length: f64,
    pub area: f64,
    /// The length for the rolling and yawing moments.
    pub span: f64,
    pub moment_centre: Vector3,
    /// On `length`.
    pub reynolds: Option<f64>,
    pub body: Axes,
    pub wind: Axes,
    /// Whether lift lies in the body's plane of symmetry, and not in that of `up` and the stream. Only sideslip
    /// parts the two.
    pub is_flight: bool,
}

impl Reference {
    /// The formulas for a flat plate's friction need a thin boundary layer.
    pub const LEAST_REYNOLDS: f64 = 1e3;

    pub fn dynamic_pressure(&self) -> f64 {
        0.5 * self.state.density * dot(&self.state.velocity, &self.state.velocity)
    }

    pub fn pressure_coefficient(&self, pressure: f64) -> f64 {
        (pressure - self.state.pressure) / self.dynamic_pressure()
    }

    pub(super) fn read(
        table: &TomlNode,
        (states, attitude): (&NamedStates, Attitude),
        vectors: &mut VectorReader,
        is_axisymmetric: bool,
    ) -> Result<Reference> {
        table.expect_keys(&keys::REFERENCE)?;
        let definition = states.named_in(table)?;
        let moving = definition.constant().and_then(|state| Some((state, unit(state.velocity)?)));
        let (state, stream) = moving.ok_or_else(|| {
            let requirement = "uniform and moving, as coefficients divide by its dynamic pressure";
            table.section("state").must_be(requirement)
        })?;
        let (body, wind) = match definition.flight_axes() {
            Some(body) => (Some(body), Axes::spanned(stream, cross(&stream, &body.side))),
            None if definition.has_angle() => {
                (attitude.flight_axes().or(attitude.axes_facing(stream)), attitude.along(stream))
            }
            None => (attitude.axes_facing(stream), attitude.along(stream)),
        };
        let (body, wind) = body.zip(wind).ok_or_else(|| {
            table.section("up").must_be("a direction across the reference stream, not along it")
        })?;
        let length = table.number_or("length", Bound::POSITIVE, 1.0)?;
        let default_area = if is_axisymmetric { FRAC_PI_4 * length * length } else { length };
        Ok(Reference {
            state,
            length,
            area: table.number_or("area", Bound::POSITIVE, default_area)?,
            span: table.number_or("span", Bound::POSITIVE, length)?,
            moment_centre: table.read("moment_centre", |node| vectors.point(node))?.unwrap_or_default(),
            reynolds: table.read("reynolds", |node| node.number(Bound::AtLeast(Self::LEAST_REYNOLDS)))?,
            body,
            wind,
            is_flight: definition.flight_axes().is_some(),
        })
    }

    /// The angles of attack and of sideslip, in radians.
    pub fn angles(&self) -> [f64; 2] {
        self.body.angles_of(&self.wind.aft)
    }

    /// With the stream at other angles of attack and sideslip, in radians, which must be near the present ones.
    pub fn at_angles(&self, angles: [f64; 2]) -> Reference {
        let stream = self.body.wind_at(angles);
        let up = if self.is_flight { cross(&stream, &self.body.side) } else { self.body.up };
        Reference {
            state: Primitive { velocity: scaled(&stream, norm(&self.state.velocity)), ..self.state },
            wind: Axes::spanned(stream, up).unwrap_or(self.wind),
            ..*self
        }
    }

    /// Of unit sizes, for a body along x.
    #[cfg(test)]
    pub fn of_stream(state: Primitive, dimension: usize) -> Reference {
        let [body, wind] =
            [[1.0, 0.0, 0.0], state.velocity].map(|aft| Axes::upright(unit(aft).unwrap(), dimension));
        let (length, area, span, moment_centre) = (1.0, 1.0, 1.0, [0.0; 3]);
        Reference { state, length, area, span, moment_centre, reynolds: None, body, wind, is_flight: false }
    }
}
