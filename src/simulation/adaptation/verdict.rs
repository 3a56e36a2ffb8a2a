//! What the user must know of an adaptation's last mesh.

use super::cycle::Cycle;
use super::schedule::Schedule;
use crate::case::AdaptSettings;
use crate::tuning::adaptation::UNSETTLED;

/// How the warning of a failed remeshing starts.
pub const ENDED_EARLY: &str = "the adaptation ended early";
/// How the warning of a missed tolerance starts.
pub const NOT_WITHIN_TOLERANCE: &str = "adapt.tolerance is not met";

/// An adaptation that has ended.
pub struct Ending<'a> {
    pub settings: &'a AdaptSettings,
    pub schedule: &'a Schedule,
    pub earlier: &'a [Cycle],
    pub last: &'a Cycle,
    /// Why the remeshing gave no further mesh.
    pub failure: Option<String>,
    /// The gap and the place of a face that cuts across its wall.
    pub loose_face: Option<(f64, [f64; 3])>,
}

impl Ending<'_> {
    pub fn misses_tolerance(&self) -> bool {
        self.schedule.tolerance.is_some() && !self.schedule.is_within_tolerance(self.earlier, self.last)
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let failure = self.failure.as_ref().map(|reason| {
            format!(
                "{ENDED_EARLY}: {reason}. The result is on the last good mesh, of {} nodes.",
                self.last.nodes
            )
        });
        [
            failure.or_else(|| self.unsettled()),
            self.loose_wall(),
            self.missing_estimate(),
            self.missed_tolerance(),
        ]
        .into_iter()
        .flatten()
    }

    /// A tolerance is a better test than this.
    fn unsettled(&self) -> Option<String> {
        let is_judged = self.last.has_converged && self.schedule.tolerance.is_none();
        let change = self.last.change_from(self.earlier.last().filter(|_| is_judged)?);
        (change > UNSETTLED).then(|| {
            format!(
                "the adaptation did not settle: the force on the walls or the mass flow changed by {:.1}% with the last \
                 mesh, and is no more certain than that. See adaptation.csv, and raise adapt.nodes.",
                100.0 * change
            )
        })
    }

    fn loose_wall(&self) -> Option<String> {
        let (gap, place) = self.loose_face?;
        Some(format!(
            "the adapted wall lies {gap:.1e} from its smooth shape near {:.4?}, and the pressure there may be wrong. \
             Start from a mesh with more nodes on the wall there, or raise adapt.nodes.",
            &place[..self.schedule.dimension]
        ))
    }

    fn missing_estimate(&self) -> Option<String> {
        let goal = self.settings.goal.as_ref().filter(|_| self.last.error_estimate().is_none())?;
        let reason = if self.last.has_converged {
            "its adjoint is 0 or did not converge"
        } else {
            "the flow did not converge"
        };
        Some(format!("the error of `{}` has no estimate, as {reason}. See adaptation.csv.", goal.name))
    }

    fn missed_tolerance(&self) -> Option<String> {
        let (goal, tolerance) = self.settings.goal.as_ref().zip(self.schedule.tolerance)?;
        self.misses_tolerance().then_some(())?;
        let (nodes, name) = (self.last.nodes, &goal.name);
        let Some(error) = self.last.error_estimate() else {
            return Some(format!(
                "{NOT_WITHIN_TOLERANCE}: the error of `{name}` is unknown on {nodes} nodes."
            ));
        };
        let needed = nodes as f64 * self.schedule.growth_for((error / tolerance).max(1.0));
        let cause = if self.failure.is_some() {
            "No finer mesh could be made".to_owned()
        } else if self.schedule.has_stagnated(self.earlier, self.last) {
            "It has ceased to fall as the mesh is refined: see adaptation.csv, and loosen the tolerance"
                .to_owned()
        } else if self.settings.nodes.is_some() {
            format!("That takes about {needed:.1e} nodes: raise adapt.nodes, and go on with --resume")
        } else {
            format!(
                "That takes about {needed:.1e} nodes, which do not fit here: go on with --resume on more memory"
            )
        };
        Some(format!(
            "{NOT_WITHIN_TOLERANCE}: on {nodes} nodes, the error of `{name}` is about {error:.1e}, and should be within \
             {tolerance:e}. {cause}."
        ))
    }
}
