//! The CFL number of a transient case, or what its explicit steps will cost.

use super::survey::{FaceCorner, Survey, rounded};
use crate::case::{Boundary, CaseSettings, Primitive};
use crate::mesh::CellKind;
use crate::numbers::{difference, in_space, norm};
use crate::tuning::setup::{
    CONVECTIVE_CFL, CONVECTIVE_PRESSURE, LARGE_CFL, MANY_EXPLICIT_STEPS, MOST_EXPLICIT_STEPS,
    SMALL_CELL_RATIO,
};

/// The cells that the fastest wave crosses in one step. A cell's size is its shortest edge.
pub struct CflNumber {
    /// The whole duration, if the steps are explicit.
    step: f64,
    is_explicit: bool,
    speeds: WaveSpeeds,
    smallest_cell: f64,
    /// The geometric mean, which a few thin cells do not move.
    mean_cell: f64,
}

impl CflNumber {
    /// `None` in a steady case. Collective.
    pub fn of<const D: usize>(survey: &Survey<D>, pending_refinements: u32) -> Option<CflNumber> {
        let (time, part, world) = (survey.case.time?, survey.part, survey.world);
        let (mut smallest, mut logarithms) = (f64::INFINITY, 0.0);
        for ((kind, points), _) in part.mesh.cells.iter().zip(&part.owns_cell).filter(|(_, owned)| **owned) {
            let size = cell_size(survey, kind, points) * 0.5_f64.powi(pending_refinements as i32);
            (smallest, logarithms) = (smallest.min(size), logarithms + size.ln());
        }
        Some(CflNumber {
            step: if survey.case.is_explicit() { time.end } else { time.step.min(time.end) },
            is_explicit: survey.case.is_explicit(),
            speeds: WaveSpeeds::of(survey),
            smallest_cell: world.min(smallest),
            mean_cell: (world.sum(logarithms) / part.total_cells as f64).exp(),
        })
    }

    fn in_cell(&self, size: f64) -> f64 {
        self.speeds.fastest * self.step / size
    }

    pub fn describe(&self) -> String {
        let [greatest, mean] =
            [self.smallest_cell, self.mean_cell].map(|size| rounded(self.in_cell(size), 3));
        if self.is_explicit {
            return format!(
                "by the end, the fastest wave of the start crosses the smallest cell {greatest} times"
            );
        }
        format!("CFL number: {greatest} in the smallest cell and {mean} in a mean one, at the start")
    }

    pub fn warning(&self, case: &CaseSettings) -> Option<String> {
        if self.is_explicit {
            return self.explicit_warning(case);
        }
        let WaveSpeeds { fastest, flow, is_convective } = self.speeds;
        let follows_the_flow = is_convective && flow * self.step / self.mean_cell <= CONVECTIVE_CFL;
        (self.in_cell(self.mean_cell) > LARGE_CFL && !follows_the_flow).then(|| {
            let message = format!(
                "the time step gives a CFL number of {}: waves of speed {} cross that many cells of the mean size, \
                 {}, in one step, and will be smeared away. A `step` of {} gives a CFL number of 1. For the steady \
                 state alone, remove [time].",
                rounded(self.in_cell(self.mean_cell), 3),
                rounded(fastest, 3),
                rounded(self.mean_cell, 3),
                rounded(self.mean_cell / fastest, 2)
            );
            case.warning_at(&["time", "step"], message)
        })
    }

    fn explicit_warning(&self, case: &CaseSettings) -> Option<String> {
        let (steps, ratio) = (self.in_cell(self.smallest_cell), self.mean_cell / self.smallest_cell);
        let cause = if steps > MANY_EXPLICIT_STEPS && ratio > SMALL_CELL_RATIO {
            format!(
                "the smallest cell is {} times smaller than the mean one. Remesh without it",
                rounded(ratio, 2)
            )
        } else if steps > MOST_EXPLICIT_STEPS {
            format!(
                "waves of speed {} cross the smallest cell so often. Check `end`",
                rounded(self.speeds.fastest, 3)
            )
        } else {
            return None;
        };
        let message = format!(
            "the run will take some {steps:.0e} explicit steps, because {cause}, or give a `step` for an implicit method."
        );
        Some(case.warning_at(&["time", "end"], message))
    }
}

/// No wave runs across a strip or a slab that is one cell thick, so edges that span the mesh are left out.
fn cell_size<const D: usize>(survey: &Survey<D>, kind: CellKind, points: &[u32]) -> f64 {
    let position = |corner: usize| &survey.part.mesh.points[points[corner] as usize];
    let extent = difference(&survey.bounds[1], &survey.bounds[0]);
    let (mut shortest, mut longest) = (f64::INFINITY, 0.0_f64);
    for [from, to] in kind.edges() {
        let edge = difference(position(from), position(to));
        longest = longest.max(norm(&edge));
        if (0..D).all(|d| edge[d].abs() < 0.99 * extent[d]) {
            shortest = shortest.min(norm(&edge));
        }
    }
    shortest.min(longest)
}

/// Over the initial state and what the boundaries give at the start.
#[derive(Clone, Copy)]
struct WaveSpeeds {
    /// The greatest |u| + c.
    fastest: f64,
    /// The greatest |u|.
    flow: f64,
    /// Whether the gas moves, with no greater differences in pressure than its motion makes.
    is_convective: bool,
}

impl WaveSpeeds {
    /// Collective.
    fn of<const D: usize>(survey: &Survey<D>) -> WaveSpeeds {
        let mut greatest = [0.0, 0.0, 0.0, 0.0, f64::NEG_INFINITY];
        let mut include = |state: Primitive| {
            let Primitive { density, velocity, pressure } = state;
            let (speed, sound) = (norm(&velocity), state.sound_speed(survey.case.gas.model));
            let values = [speed + sound, speed, density * speed * speed, pressure, -pressure];
            greatest = std::array::from_fn(|k| values[k].max(greatest[k]));
        };
        let initial = survey.part.mesh.points.iter().map(|x| survey.case.initial.at(in_space(x), 0.0));
        initial.flatten().for_each(&mut include);
        for boundary in &survey.boundaries {
            let given = |corner: &FaceCorner| match boundary.condition {
                Boundary::TotalInlet(reservoir) => reservoir.at(corner.position, 0.0).ok(),
                other => other.field()?.at(corner.position, 0.0).ok(),
            };
            boundary.corners.iter().filter_map(given).for_each(&mut include);
        }
        survey.world.max_each(&mut greatest);
        let [fastest, flow, momentum_flux, pressure, minus_least_pressure] = greatest;
        let is_convective = pressure + minus_least_pressure < CONVECTIVE_PRESSURE * momentum_flux;
        WaveSpeeds { fastest, flow, is_convective }
    }
}
