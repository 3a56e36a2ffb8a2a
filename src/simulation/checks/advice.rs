//! What to try when a solve stalls. Each function is collective.

use super::outflows::{expelled_shocks, shares, subsonic_shares};
use super::quality::{Judgement, NodalFlow};
use crate::case::Boundary;
use crate::gas::Condition;
use crate::numbers::{difference, dot, norm};
use crate::solver::Strategy;
use crate::tuning::quality::{
    LOW_MACH, NEAR_VACUUM, NOTABLE_SHARE, ROUND_OFF_MACH, SWIRL_COSINE, THIN_CELL, UNSTARTED_PRESSURE,
    UNSTARTED_SHARE,
};

/// Why explicit steps cannot go on. `rates` has the inverse of each owned node's longest step.
pub fn vanishing_step<const D: usize, const M: usize>(flow: &NodalFlow<D, M>, rates: &[f64]) -> String {
    let fastest =
        flow.peak(flow.owned(), |node| flow.nodes[node].mach).filter(|peak| peak.value > ROUND_OFF_MACH);
    match fastest {
        Some(peak) => format!(
            "the Mach number reaches {:.1e} at {}, so the pressure there is lost in the round-off of the kinetic \
             energy. Raise the pressure of that gas, which hardly changes the flow, or lessen what cools it.",
            peak.value,
            flow.place_of(Some(peak))
        ),
        None => format!(
            "the time step has become too short to advance. The gas at {} sets it: check whether a source takes all \
             of its heat, and whether a boundary value grows without limit.",
            flow.place_of(flow.peak(flow.owned(), |node| rates[node]))
        ),
    }
}

/// What is known of a solve that did not converge. All but the flow and the residual is the same on every rank.
pub struct Stall<'a, const D: usize, const M: usize> {
    pub flow: &'a NodalFlow<'a, D, M>,
    pub judgement: Option<&'a Judgement>,
    pub residual: &'a [[f64; M]],
    pub strategy: Strategy,
    pub is_steady: bool,
    pub has_sources: bool,
    pub may_still_fall: bool,
    pub petsc_options: Vec<String>,
}

impl<const D: usize, const M: usize> Stall<'_, D, M> {
    /// Where the residual sits, then a line for each likely cause.
    pub fn advice(&self) -> String {
        let flow = self.flow;
        let size = |node: usize| norm(&self.residual[node]);
        let Some(worst) = flow.peak(flow.owned(), size) else {
            return "the residual has no finite value. Check the states and the boundaries.".to_owned();
        };
        let count =
            flow.world().sum(flow.owned().filter(|&node| size(node) > 0.1 * worst.value).count() as u64);
        let mut lines = vec![format!(
            "the residual is largest at {}, where the Mach number is {:.2}; {count} nodes hold a tenth of that or more.",
            flow.place_of(Some(worst)),
            flow.at_peak(worst, |node| flow.nodes[node].mach)
        )];
        lines.extend(self.causes_in_settings());
        if !self.is_steady {
            lines.push(
                "Even a very short time step failed. Check the states and the boundaries near that place, \
                 or try a smoother scheme with --set scheme.q=2."
                    .to_owned(),
            );
        } else if let Some(cause) = self.no_way_out() {
            lines.push(cause);
        } else if let Some(cause) = expelled_shocks(flow, |_, is_above_pitot| is_above_pitot).pop() {
            lines.push(cause);
        } else {
            lines.extend(self.causes_at_boundaries());
            lines.extend(self.cause_in_flow(|value| flow.at_peak(worst, value)));
        }
        if lines.len() == 1 {
            lines.push(
                "The residual has stopped falling. Check the cells and the boundaries near that place, or try a \
                 smoother scheme with --set scheme.q=2. A flow that never settles needs a [time] table."
                    .to_owned(),
            );
        }
        lines.join("\n")
    }

    fn causes_in_settings(&self) -> Vec<String> {
        let mut causes = Vec::new();
        if !self.petsc_options.is_empty() {
            causes.push(format!(
                "PETSc options can end or hinder the solve: try without {}.",
                self.petsc_options.join(", ")
            ));
        }
        if self.strategy == Strategy::Published {
            causes
                .push("The published strategy often stalls: try --set solver.strategy=adaptive.".to_owned());
        }
        causes
    }

    /// The cases that have no steady state, whatever the solver does.
    fn no_way_out(&self) -> Option<String> {
        use Boundary::{Farfield, Outflow, Outlet};
        let flow = self.flow;
        if flow.has_boundary(|boundary| matches!(boundary, Outflow | Outlet(_) | Farfield(_))) {
            return None;
        }
        let cause = if flow.has_boundary(Boundary::is_inlet) {
            "Gas enters, but no boundary is meant to let it out. Give one the type \"outflow\", \
             \"pressure-outlet\" or \"farfield\"."
        } else if self.has_sources {
            "The domain is closed, so what the sources add cannot leave, and there may be no steady state. \
             Open a boundary, or follow the flow with a [time] table."
        } else {
            "The domain is closed, so nothing determines a steady flow in it. Follow the flow with a [time] table."
        };
        Some(cause.to_owned())
    }

    fn causes_at_boundaries(&self) -> Vec<String> {
        let flow = self.flow;
        let unstarted = shares(flow, |patch| {
            let node = flow.geometry.patches[patch].node as usize;
            let is_behind_shock = |&other: &u32| {
                let gas = &flow.nodes[other as usize];
                gas.mach < 1.0 && gas.pressure > UNSTARTED_PRESSURE * flow.nodes[node].pressure
            };
            matches!(flow.conditions[patch], Condition::Inflow(u) if flow.gas.mach(&u) > 1.0)
                && flow.geometry.neighbours(node).iter().any(is_behind_shock)
        });
        let mut causes = Vec::new();
        let swirling = shares(flow, |patch| {
            let patch = &flow.geometry.patches[patch];
            let gas = &flow.nodes[patch.node as usize];
            D == 3 && dot(&gas.velocity, &patch.unit_normal()).abs() < SWIRL_COSINE * gas.speed()
        });
        for ((((name, boundary), subsonic), unstarted), swirling) in
            flow.boundaries.iter().zip(subsonic_shares(flow)).zip(unstarted).zip(swirling)
        {
            match boundary {
                Boundary::Inflow(_) if unstarted > UNSTARTED_SHARE => causes.push(format!(
                    "A shock has run up to the inflow `{name}`, where it cannot settle. Move the inflow upstream or, \
                     if a duct has unstarted, lower its back pressure or widen its throat."
                )),
                Boundary::Inflow(_) if subsonic > NOTABLE_SHARE => causes.push(format!(
                    "The inflow `{name}` is subsonic, so it imposes one condition too many and reflects waves. \
                     Use type = \"total-inlet\" or \"farfield\" there."
                )),
                Boundary::Outflow if subsonic > NOTABLE_SHARE => causes.push(format!(
                    "The pressure can drift, because `{name}` is subsonic and does not set it. Change its type first."
                )),
                Boundary::Outlet(outlet) if !outlet.has_radial_equilibrium && swirling > 0.5 => causes.push(format!(
                    "The gas swirls as it leaves through `{name}`, so its pressure cannot be uniform there. \
                     Give that outlet radial_equilibrium = true."
                )),
                _ => (),
            }
        }
        causes
    }

    /// The likeliest one. `at_worst` evaluates a nodal value where the residual is largest.
    fn cause_in_flow(&self, at_worst: impl Fn(&dyn Fn(usize) -> f64) -> f64) -> Option<String> {
        let flow = self.flow;
        let greatest =
            |value: &dyn Fn(usize) -> f64| flow.peak(flow.owned(), value).map_or(0.0, |peak| peak.value);
        let thinness = at_worst(&|node| thinness(flow, node));
        let rarity = at_worst(&|node| flow.nodes[node].density) / greatest(&|node| flow.nodes[node].density);
        let is_in_shock = |node| self.judgement.is_some_and(|judgement| judgement.is_in_shock(node));
        let is_at_shock = at_worst(&|node| f64::from(is_in_shock(node))) > 0.0;
        let mach = greatest(&|node| flow.nodes[node].mach);

        Some(if self.may_still_fall {
            "The residual was still falling, or had too few iterations to fall. \
             Raise solver.max_iterations and --resume."
                .to_owned()
        } else if self.judgement.is_some_and(Judgement::is_separated) {
            "The flow is separated, and recirculating gas often has no steady state. If it should be attached, \
             refine the mesh along the wall; if not, follow it with a [time] table."
                .to_owned()
        } else if rarity < NEAR_VACUUM {
            format!(
                "The gas there is near vacuum, with {rarity:.0e} of the greatest density. \
                 Round the corner that it expands past, or close a blunt base with a tail."
            )
        } else if is_at_shock {
            "That place is in a shock, which may be moving between two rows of nodes. Try a smoother scheme with \
             --set scheme.q=2, or align the cells with the shock."
                .to_owned()
        } else if thinness > THIN_CELL {
            format!(
                "The cells there are thin or badly shaped, with an aspect ratio of about {thinness:.0}. \
                 Inviscid flow needs no boundary layer cells: remesh with rounder ones."
            )
        } else if mach < LOW_MACH {
            format!(
                "The Mach number is at most {mach:.1e}, where round-off, and with `rusanov` stiffness, can stall a solve. \
                 Solve at Mach 0.1, where the coefficients differ by less than 1%, or raise solver.tolerance."
            )
        } else {
            return None;
        })
    }
}

/// The volume of a cube on the longest chord of a node's cells, over the node's own volume. Unlike a ratio of
/// edges, it finds slivers too.
fn thinness<const D: usize, const M: usize>(flow: &NodalFlow<D, M>, node: usize) -> f64 {
    let mut longest = 0.0_f64;
    for (_, points) in flow.part.mesh.cells.iter() {
        let corners = || flow.located(points.iter().copied());
        if let Some((_, x)) = corners().find(|corner| corner.0 == node) {
            longest = corners().map(|(_, y)| norm(&difference(&y, &x))).fold(longest, f64::max);
        }
    }
    longest.powi(D as i32) / flow.geometry.measure(node)
}
