//! The six loads as coefficients, in the axes of the wind and of the body.

use crate::case::{Reference, Vector3};
use crate::numbers::{add_scaled, dot};
use serde::Serialize;

/// Below this share of the other forces, a normal force may come from an uneven mesh, and has no centre.
const LEAST_NORMAL_SHARE: f64 = 0.01;
/// Smaller coefficients may be round-off.
const LEAST_FORCE: f64 = 1e-6;

/// Forces and moments over the dynamic pressure and the sizes of the case's `[reference]`.
///
/// Those that need three dimensions are `None` in 2D.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Coefficients {
    /// Across the reference velocity, toward the side of `reference.up`.
    pub lift: f64,
    /// Along the reference velocity.
    pub drag: f64,
    /// Pitching: positive if it turns the upstream end toward the direction of lift.
    pub moment: f64,
    /// Across both lift and drag, toward the pilot's right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side_force: Option<f64>,
    /// About the direction of flight: positive if it lowers the right wing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wind_roll: Option<f64>,
    /// About the direction of lift: positive if it turns the nose to the right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wind_yaw: Option<f64>,
    /// Along the body, toward its tail.
    pub axial: f64,
    /// Toward the body's right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<f64>,
    /// Toward the body's top.
    pub normal: f64,
    /// About the body's axis: positive if it lowers the right wing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub roll: Option<f64>,
    /// About the body's side axis: positive if it raises the nose. Without sideslip it is `moment`.
    pub pitch: f64,
    /// About the body's normal axis: positive if it turns the nose to the right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub yaw: Option<f64>,
    /// The coordinate along the body's axis at which the normal force acts. `None` if that force is next to 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centre_of_pressure: Option<f64>,
    /// An estimate of skin friction, which `drag` and `axial` leave out. `None` without `reference.reynolds`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub friction_drag: Option<f64>,
}

impl Coefficients {
    /// The six that determine all others.
    pub(crate) const OF_BODY: [&str; 6] = ["axial", "side", "normal", "roll", "pitch", "yaw"];

    /// From a force, and its moment about the reference's centre, in the user's units.
    pub(crate) fn of_loads(loads: [Vector3; 2], reference: &Reference, dimension: usize) -> Self {
        let unit = reference.dynamic_pressure() * reference.area;
        Self::of(loads.map(|load| load.map(|entry| entry / unit)), reference, dimension)
    }

    /// From those loads over the dynamic pressure and the area.
    fn of([force, moment]: [Vector3; 2], reference: &Reference, dimension: usize) -> Self {
        let lengths = [reference.span, reference.length, reference.span];
        let [[drag, side_force, lift], [axial, side, normal]] =
            [reference.wind, reference.body].map(|axes| axes.components(&force));
        let [[wind_roll, moment, wind_yaw], [roll, pitch, yaw]] = [reference.wind, reference.body]
            .map(|axes| std::array::from_fn(|k| dot(&axes.roll_pitch_yaw()[k], &moment) / lengths[k]));
        let lateral = |value: f64| (dimension == 3).then_some(value);
        let centre = dot(&reference.moment_centre, &reference.body.aft) - reference.length * pitch / normal;
        Coefficients {
            lift,
            drag,
            moment,
            side_force: lateral(side_force),
            wind_roll: lateral(wind_roll),
            wind_yaw: lateral(wind_yaw),
            axial,
            side: lateral(side),
            normal,
            roll: lateral(roll),
            pitch,
            yaw: lateral(yaw),
            centre_of_pressure: (normal.abs() > LEAST_NORMAL_SHARE * axial.hypot(side).max(LEAST_FORCE))
                .then_some(centre),
            friction_drag: None,
        }
    }

    /// From the values of [`Self::OF_BODY`].
    pub(crate) fn of_body(values: [f64; 6], reference: &Reference, dimension: usize) -> Self {
        let (body, lengths) = (reference.body, [reference.span, reference.length, reference.span]);
        let [mut force, mut moment] = [[0.0; 3]; 2];
        for (k, axis) in [body.aft, body.side, body.up].iter().enumerate() {
            add_scaled(&mut force, values[k], axis);
            add_scaled(&mut moment, values[3 + k] * lengths[k], &body.roll_pitch_yaw()[k]);
        }
        Self::of([force, moment], reference, dimension)
    }

    /// Those of half a symmetric body, without the lateral loads that the other half cancels.
    ///
    /// `side_force` stays that of the half.
    pub(crate) fn mirrored(self, reference: &Reference) -> Self {
        let whole = Self::of_body([self.axial, 0.0, self.normal, 0.0, self.pitch, 0.0], reference, 3);
        let [side, roll, yaw] = [Some(0.0); 3];
        Coefficients { side, roll, yaw, wind_roll: whole.wind_roll, wind_yaw: whole.wind_yaw, ..self }
    }

    /// The coefficient with this name in the summary, if there is one.
    pub fn get(&self, name: &str) -> Option<f64> {
        match name {
            "lift" => Some(self.lift),
            "drag" => Some(self.drag),
            "moment" => Some(self.moment),
            "side_force" => self.side_force,
            "wind_roll" => self.wind_roll,
            "wind_yaw" => self.wind_yaw,
            "axial" => Some(self.axial),
            "side" => self.side,
            "normal" => Some(self.normal),
            "roll" => self.roll,
            "pitch" => Some(self.pitch),
            "yaw" => self.yaw,
            "centre_of_pressure" => self.centre_of_pressure,
            "friction_drag" => self.friction_drag,
            _ => None,
        }
    }
}

/// The mean friction coefficient of a smooth, adiabatic flat plate.
///
/// It is the greater of Blasius's laminar value and of Prandtl and Schlichting's turbulent one, with the usual
/// factor for compressibility.
pub fn plate_friction(reynolds: f64, mach: f64) -> f64 {
    let turbulent = 0.455 / (reynolds.log10().powf(2.58) * (1.0 + 0.144 * mach * mach).powf(0.65));
    turbulent.max(1.328 / reynolds.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Primitive;
    use crate::numbers::cross;

    /// A stream at an angle whose sine is 0.6 to the x axis, toward axis `up`.
    fn reference(up: usize) -> Reference {
        let mut velocity = [4.0, 0.0, 0.0];
        velocity[up] = 3.0;
        let unit = Reference::of_stream(Primitive { density: 2.0, velocity, pressure: 7.0 }, up + 1);
        Reference { length: 2.0, span: 4.0, moment_centre: [0.5, 0.0, 0.0], ..unit }
    }

    fn assert_values(found: &Coefficients, expected: &[(&str, f64)]) {
        for (name, value) in expected {
            assert!((found.get(name).unwrap() - value).abs() < 1e-14, "{name} of {found:?}");
        }
    }

    #[test]
    fn a_normal_force_behind_the_centre_lifts_drags_and_pitches_down() {
        for up in [1, 2] {
            let force = std::array::from_fn(|d| f64::from(d == up));
            let found = Coefficients::of([force, cross(&[0.5, 0.0, 0.0], &force)], &reference(up), up + 1);
            assert_values(&found, &[("lift", 0.8), ("drag", 0.6), ("moment", -0.25), ("pitch", -0.25)]);
            assert_values(&found, &[("normal", 1.0), ("axial", 0.0), ("centre_of_pressure", 1.0)]);
            assert_eq!(found.roll, (up == 2).then_some(0.0));
        }
    }

    #[test]
    fn lift_on_the_right_wing_rolls_left_and_its_drag_yaws_right() {
        let force = [0.5, 0.0, 1.0];
        let found = Coefficients::of([force, cross(&[0.0, 2.0, 0.0], &force)], &reference(2), 3);
        assert_values(&found, &[("roll", -0.5), ("yaw", 0.25), ("wind_roll", -0.25), ("wind_yaw", 0.5)]);
        let body = Coefficients::OF_BODY.map(|name| found.get(name).unwrap());
        assert_values(&Coefficients::of_body(body, &reference(2), 3), &[("wind_yaw", 0.5), ("lift", 0.5)]);
    }

    #[test]
    fn a_plate_has_the_friction_of_schlichtings_table() {
        assert!((plate_friction(1e7, 0.0) - 3.00e-3).abs() < 1e-5);
        assert!((plate_friction(1e4, 0.0) - 1.328e-2).abs() < 1e-9);
    }
}
