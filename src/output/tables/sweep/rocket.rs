//! A rocket's loads at one Mach number, at any attitude and rates, from the few that a sweep has solved.
//!
//! The axes are RocketPy's: x points to the body's right, y down and z to the nose. Its sideslip is measured in the
//! body's x-z plane, and so differs from a case's `beta`.

use super::row::SweepRow;
use crate::case::CaseSettings;
use crate::numbers::{add_scaled, each, norm};

/// In m/s, at sea level. RocketPy's rates have units, so a case without any needs a speed.
const STANDARD_SOUND_SPEED: f64 = 340.294;
/// In radians: where a table ends that has only the slopes at no angle.
const LINEAR_RANGE: f64 = 0.1;

/// The force along x, y and z, and then the moment about them over the reference length.
pub type RocketLoads = [f64; 6];

/// What a point's case says of its flight.
#[derive(Clone, Copy)]
pub struct FlightCondition {
    pub(super) mach: f64,
    /// Of attack and of sideslip, in radians.
    pub(super) angles: [f64; 2],
    pub(super) is_axisymmetric: bool,
    /// The span over the length.
    span: f64,
    /// The length over twice the speed.
    rate_scale: f64,
}

impl FlightCondition {
    /// `None` unless the case flies nose first, and at the attitude that it states.
    pub fn of(case: &CaseSettings) -> Option<FlightCondition> {
        let reference = case.reference.filter(|_| case.trim.is_none())?;
        let (mach, angles) = (rounded(reference.state.mach(case.gas.model)), reference.angles().map(rounded));
        let has_units = case.gas.gas_constant.is_some();
        let speed = if has_units { norm(&reference.state.velocity) } else { mach * STANDARD_SOUND_SPEED };
        angles.iter().all(|angle| angle.abs() < 89.9_f64.to_radians()).then_some(FlightCondition {
            mach,
            angles,
            is_axisymmetric: case.is_axisymmetric(),
            span: reference.span / reference.length,
            rate_scale: reference.length / (2.0 * speed),
        })
    }

    /// The velocity across the body, over that along it.
    fn crossflow(&self) -> [f64; 2] {
        let [alpha, beta] = self.angles;
        [beta.tan() / alpha.cos(), alpha.tan()]
    }

    /// The angle between the body and its path.
    pub(super) fn incidence(&self) -> f64 {
        rounded(norm(&self.crossflow()).atan())
    }
}

/// So that points of one Mach number or angle compare equal.
fn rounded(value: f64) -> f64 {
    (value * 1e9).round() / 1e9 + 0.0
}

pub type FlightPoint<'a> = (FlightCondition, &'a SweepRow);

/// The solved points of one Mach number, the straightest first.
pub struct Rocket<'a>(pub Vec<FlightPoint<'a>>);

impl Rocket<'_> {
    /// The positive and negative angles of attack and of sideslip at which the loads are worth tabulating. `None` if
    /// nothing tells how they change with the angle.
    pub fn angles(&self) -> Option<[Vec<f64>; 2]> {
        if self.has_both_angles() {
            return Some([0, 1].map(|k| self.swept(k)));
        }
        let both_ways = sorted(self.by_incidence().iter().flat_map(|&(angle, _)| [0.0 - angle, angle]));
        (both_ways.len() > 1).then(|| [both_ways.clone(), both_ways])
    }

    /// With friction, on the straightest path.
    pub fn drag(&self) -> f64 {
        ["axial", "friction_drag"].map(|name| self.0[0].1.figure(name).unwrap_or(0.0)).iter().sum()
    }

    /// The loads beyond [`Self::drag`], at RocketPy's angles and at rates about x, y and z in radians a second.
    pub fn further_loads(&self, angles: [f64; 2], rates: [f64; 3]) -> RocketLoads {
        let mut loads = if self.has_both_angles() { self.as_swept(angles) } else { self.revolved(angles) };
        loads[2] -= loads_of(&self.0[0])[2];
        // With nothing to damp it, the least asymmetry of a mesh would spin the rocket up without end.
        if self.0[0].1.figure("roll_p").is_none() {
            loads[5] = 0.0;
        }
        for (rate, slopes) in rates.into_iter().zip(self.damping().unwrap_or_default()) {
            add_scaled(&mut loads, rate, &slopes);
        }
        loads
    }

    /// The slopes of the loads by each rate. A half model lacks those of yaw, which then are those of pitch.
    pub fn damping(&self) -> Option<[RocketLoads; 3]> {
        let (FlightCondition { span, rate_scale, .. }, row) = self.0[0];
        let (normal, pitch) = (row.figure("normal_q")?, row.figure("pitch_q")?);
        let side = row.figure("side_r").map_or(normal, |slope| slope * span);
        let [yaw, roll] = ["yaw_r", "roll_p"].map(|name| row.figure(name).map(|slope| slope * span * span));
        let slopes = [
            [0.0, -normal, 0.0, pitch, 0.0, 0.0],
            [side, 0.0, 0.0, 0.0, yaw.unwrap_or(pitch), 0.0],
            [0.0, 0.0, 0.0, 0.0, 0.0, roll.unwrap_or(0.0)],
        ];
        Some(slopes.map(|slopes| slopes.map(|slope| slope * rate_scale)))
    }

    fn swept(&self, angle: usize) -> Vec<f64> {
        sorted(self.0.iter().map(|(condition, _)| condition.angles[angle]))
    }

    fn has_both_angles(&self) -> bool {
        (0..2).all(|angle| self.swept(angle).len() > 1)
    }

    fn as_swept(&self, [alpha, beta]: [f64; 2]) -> RocketLoads {
        let own_beta = (beta.tan() * alpha.cos()).atan();
        let at_alpha = |alpha: f64| {
            let points = self.0.iter().filter(|(condition, _)| condition.angles[0] == alpha);
            let mut line = Vec::from_iter(points.map(|point| (point.0.angles[1], loads_of(point))));
            line.sort_by(|a, b| a.0.total_cmp(&b.0));
            (alpha, interpolate(&line, own_beta))
        };
        interpolate(&Vec::from_iter(self.swept(0).into_iter().map(at_alpha)), alpha)
    }

    /// A sweep in one plane stands for all planes through the axis.
    fn revolved(&self, [alpha, beta]: [f64; 2]) -> RocketLoads {
        let crossflow = [beta.tan(), alpha.tan()];
        let [normal, pitch, along, roll] = interpolate(&self.by_incidence(), norm(&crossflow).atan());
        let [x, y] = direction(crossflow);
        [-normal * x, -normal * y, along, pitch * y, -pitch * x, roll]
    }

    /// From no incidence on: the force against the crossflow, the moment that increases the incidence, and the force
    /// and moment along z. Points of opposite angles are averaged.
    fn by_incidence(&self) -> Vec<(f64, [f64; 4])> {
        let mean = |points: &[FlightPoint]| {
            let mut sum = [0.0; 4];
            for point in points {
                let ([x, y], loads) = (direction(point.0.crossflow()), loads_of(point));
                let in_plane =
                    [-loads[0] * x - loads[1] * y, loads[3] * y - loads[4] * x, loads[2], loads[5]];
                add_scaled(&mut sum, 1.0 / points.len() as f64, &in_plane);
            }
            (points[0].0.incidence(), sum)
        };
        let mut line = Vec::from_iter(self.0.chunk_by(|a, b| a.0.incidence() == b.0.incidence()).map(mean));
        let ((least, [.., along, roll]), row) = (line[0], self.0[0].1);
        if least > 0.0 {
            line.insert(0, (0.0, [0.0, 0.0, along, roll]));
        } else if let ([_], Some(normal), Some(pitch)) =
            (&line[..], row.figure("normal_alpha"), row.figure("pitch_alpha"))
        {
            line.push((LINEAR_RANGE, [normal * LINEAR_RANGE, pitch * LINEAR_RANGE, along, roll]));
        }
        line
    }
}

fn loads_of((condition, row): &FlightPoint) -> RocketLoads {
    let [side, normal, axial, pitch, yaw, roll] =
        ["side", "normal", "axial", "pitch", "yaw", "roll"].map(|name| row.figure(name).unwrap_or(0.0));
    [side, -normal, -axial, pitch, yaw * condition.span, roll * condition.span]
}

/// Of unit length, or else zero.
fn direction(vector: [f64; 2]) -> [f64; 2] {
    vector.map(|component| component / norm(&vector).max(f64::MIN_POSITIVE))
}

/// Each value once.
pub fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Linearly, also beyond the ends of the sorted `line`.
fn interpolate<const N: usize>(line: &[(f64, [f64; N])], at: f64) -> [f64; N] {
    if let [(_, only)] = line {
        return *only;
    }
    let next = line.partition_point(|&(x, _)| x < at).clamp(1, line.len() - 1);
    let [(from, first), (to, last)] = [line[next - 1], line[next]];
    each!(k => first[k] + (last[k] - first[k]) * (at - from) / (to - from))
}
