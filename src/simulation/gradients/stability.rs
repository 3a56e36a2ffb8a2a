//! Stability derivatives: how the coefficients change with the angles of the wind and with the body's rates.
//!
//! One adjoint for each load in body axes serves all of them. A rate is a rotating frame about the moment centre.

use super::steady_flow::{SolvedAdjoint, SteadyFlow};
use crate::case::{Boundary, CaseSettings, FrameSettings, LATERAL, Objective, Reference};
use crate::error::Result;
use crate::numbers::{cross, difference, dot, in_space, norm, scaled, shifted};
use crate::simulation::figures::coefficients::Coefficients;
use crate::simulation::input::rotation::suits_periodic_sides;
use crate::tuning::adjoint::STEP;
use crate::tuning::setup::ACROSS_SYMMETRY;

const DIFFERENTIATED: [&str; 10] =
    ["axial", "side", "normal", "roll", "pitch", "yaw", "lift", "drag", "side_force", "moment"];

#[derive(Clone, Copy)]
enum Motion {
    /// The angle of attack or of sideslip.
    Angle(usize),
    /// The rate of roll, pitch or yaw.
    Rate(usize),
}

const MOTIONS: [(&str, Motion); 5] = [
    ("alpha", Motion::Angle(0)),
    ("beta", Motion::Angle(1)),
    ("p", Motion::Rate(0)),
    ("q", Motion::Rate(1)),
    ("r", Motion::Rate(2)),
];

impl<const D: usize, const M: usize> SteadyFlow<'_, D, M> {
    /// The loads that symmetry does not cancel.
    pub(super) fn stability_objectives(&self) -> Vec<Objective> {
        Coefficients::OF_BODY
            .into_iter()
            .filter(|name| self.has_load(name))
            .map(Objective::coefficient)
            .collect()
    }

    fn has_load(&self, name: &str) -> bool {
        (D == 3 && !self.data.vehicle.is_half) || !LATERAL.contains(&name)
    }

    /// By each motion that the mesh's symmetry allows, from the `adjoints` of [`Self::stability_objectives`].
    pub(super) fn stability(&self, adjoints: &[SolvedAdjoint<D, M>]) -> Result<Vec<(String, f64)>> {
        let reference = self.data.case.reference.expect("a case with stability derivatives has a reference");
        let mut found = Vec::new();
        for (suffix, motion) in MOTIONS.into_iter().filter(|&(_, motion)| self.allows(&reference, motion)) {
            let at = |size: f64| -> Result<Coefficients> {
                let case = self.problem.world().agree(self.disturbed(&reference, motion, size))?;
                let values = self.lagrangians(&case, adjoints)?;
                let value =
                    |name| Some(values[adjoints.iter().position(|solved| solved.objective.name == name)?]);
                let body = Coefficients::OF_BODY.map(|name| value(name).unwrap_or(0.0));
                Ok(Coefficients::of_body(body, &case.reference.unwrap_or(reference), D))
            };
            let (ahead, behind) = (at(STEP)?, at(-STEP)?);
            let slope = |name: &str| {
                Some((format!("{name}_{suffix}"), (ahead.get(name)? - behind.get(name)?) / (2.0 * STEP)))
            };
            found.extend(DIFFERENTIATED.into_iter().filter(|name| self.has_load(name)).filter_map(slope));
        }
        let slope = |name: &str| found.iter().find(|(other, _)| other == name).map(|&(_, slope)| slope);
        let arm = slope("pitch_alpha").zip(slope("normal_alpha")).map(|(pitch, normal)| -pitch / normal);
        let place = |arm| dot(&reference.moment_centre, &reference.body.aft) + arm * reference.length;
        found.extend(arm.filter(|arm| arm.is_finite()).map(|arm| ("neutral_point".into(), place(arm))));
        Ok(found)
    }

    /// The case with this much of a motion: in radians, or as a rate times the length or span over twice the speed.
    fn disturbed(&self, reference: &Reference, motion: Motion, size: f64) -> Result<CaseSettings> {
        match motion {
            Motion::Angle(k) => self.data.case.at_angles(shifted(&reference.angles(), k, size)),
            Motion::Rate(k) => {
                let mut case = self.data.case.clone();
                case.frame = Some(frame_of(reference, k, size));
                Ok(case)
            }
        }
    }

    /// Whether the motion keeps the flow in its plane, and symmetric about each symmetry plane and period. Collective.
    fn allows(&self, reference: &Reference, motion: Motion) -> bool {
        let planes = self.problem.geometry().patches.iter();
        let planes = planes
            .filter(|patch| matches!(self.data.boundaries[patch.boundary as usize].1, Boundary::Symmetry));
        let mut normals =
            planes.map(|patch| in_space(&patch.unit_normal())).chain((D == 2).then_some([0.0, 0.0, 1.0]));
        match motion {
            Motion::Angle(k) => {
                let [ahead, behind] =
                    [STEP, -STEP].map(|size| reference.body.wind_at(shifted(&reference.angles(), k, size)));
                let change = difference(&ahead, &behind);
                let crosses =
                    normals.any(|normal| dot(&normal, &change).abs() > ACROSS_SYMMETRY * norm(&change));
                !self.problem.world().any(crosses) && self.part.halo.rotation().is_none()
            }
            Motion::Rate(k) => {
                let axis = reference.body.roll_pitch_yaw()[k];
                let crosses = normals.any(|normal| norm(&cross(&normal, &axis)) > ACROSS_SYMMETRY);
                !self.problem.world().any(crosses)
                    && suits_periodic_sides(frame_of(reference, k, 1.0), self.part)
            }
        }
    }
}

/// For a scaled `rate` about the axis of roll, pitch or yaw.
fn frame_of(reference: &Reference, axis: usize, rate: f64) -> FrameSettings {
    let length = if axis == 1 { reference.length } else { reference.span };
    let rotation =
        scaled(&reference.body.roll_pitch_yaw()[axis], rate * 2.0 * norm(&reference.state.velocity) / length);
    FrameSettings { rotation, centre: reference.moment_centre }
}
