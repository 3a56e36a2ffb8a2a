//! Reads the name of a figure that is to be differentiated, trimmed, or the goal of an adaptation.

use super::boundary::Boundary;
use super::document::TomlNode;
use super::requests::{Figure, LATERAL, LONGITUDINAL, Objective, ProbeQuantity};
use super::{CaseSettings, Place, suggest};
use crate::error::Result;

impl Objective {
    pub fn coefficient(name: &'static str) -> Self {
        Objective { name: name.into(), figure: Figure::Coefficient(name, None) }
    }

    pub(super) fn read(node: &TomlNode, case: &CaseSettings) -> Result<Self> {
        Self::named(node.text()?, &node.place, case)
    }

    pub(super) fn named(name: &str, place: &Place, case: &CaseSettings) -> Result<Self> {
        let coefficients = || LONGITUDINAL.into_iter().chain(LATERAL);
        let mut known =
            Vec::from_iter(coefficients().map(|name| (name.to_owned(), Figure::Coefficient(name, None))));
        known.extend([("thrust".into(), Figure::Thrust), ("torque".into(), Figure::Torque)]);
        known.push(("specific_impulse".into(), Figure::SpecificImpulse));
        for (name, _) in case.boundaries.iter().filter(|(_, boundary)| boundary.partner().is_none()) {
            known.push((format!("{name}_mass_flow"), Figure::MassFlow(name.clone())));
            known.push((format!("{name}_total_pressure_recovery"), Figure::Recovery(name.clone())));
        }
        for wall in case.walls.keys() {
            let of_wall = |name| (format!("{wall}_{name}"), Figure::Coefficient(name, Some(wall.clone())));
            known.extend(coefficients().map(of_wall));
        }
        for probe in case.output.probes.iter().map(|probe| &probe.name) {
            let of_probe =
                |(name, quantity)| (format!("{probe}_{name}"), Figure::Probe(probe.clone(), quantity));
            known.extend(ProbeQuantity::NAMED.map(of_probe));
        }
        for line in case.output.lines.iter().map(|line| &line.name) {
            known.push((format!("{line}_pressure"), Figure::LinePressure(line.clone())));
        }
        let mut matching =
            known.iter().filter(|(other, _)| other.replace('.', "_") == name.replace('.', "_"));
        let Some((_, figure)) = matching.next() else {
            if case.awaits_components() {
                // It may be a component's. The case is read again once they are known.
                return Ok(Objective { name: name.into(), figure: Figure::Coefficient("drag", None) });
            }
            let names: Vec<&str> = known.iter().map(|(name, _)| &**name).collect();
            let hint = suggest::hint(name, &names, "The figures are");
            return Err(place.error(format!("a run has no figure `{name}`{hint}")));
        };
        if figure.is_off_body() && matching.next().is_some() {
            return Err(place.error(format!("`{name}` fits more than one probe or line; rename one of them")));
        }
        match figure.lack_in(case) {
            Some(lack) => Err(place.error(format!("`{name}` needs {lack}"))),
            None => Ok(Objective { name: name.into(), figure: figure.clone() }),
        }
    }
}

impl CaseSettings {
    /// All that the gradients, the trim and the adaptation name. One may come several times.
    pub fn objectives(&self) -> impl Iterator<Item = &Objective> {
        let differentiated = self.gradient.iter().flat_map(|gradient| &gradient.of);
        let trimmed = self.trim.iter().flat_map(|trim| &trim.figures);
        differentiated.chain(trimmed).chain(self.adapt.iter().flat_map(|adapt| &adapt.goal))
    }
}

impl Figure {
    /// What the case would need to define the figure.
    pub(super) fn lack_in(&self, case: &CaseSettings) -> Option<&'static str> {
        let has_inlet = case.boundaries.values().any(Boundary::is_inlet);
        match self {
            Figure::Probe(_, ProbeQuantity::Temperature) if case.gas.gas_constant.is_none() => {
                Some("a `gas_constant` under [gas]; add one")
            }
            Figure::MassFlow(_) | Figure::Probe(..) => None,
            Figure::LinePressure(_) => (case.undisturbed_pressure().is_none()).then_some(
                "a [reference] table or a uniform free stream, to give the undisturbed pressure; add one",
            ),
            Figure::Recovery(_) => (case.reference.is_none() && !has_inlet)
                .then_some("an inlet or a [reference] table, to give the supplied total pressure; add one"),
            Figure::SpecificImpulse if !case.gas.is_in_si_units() => {
                Some("SI units, which a `model` or a `gas_constant` under [gas] shows; add one")
            }
            Figure::Thrust | Figure::SpecificImpulse => {
                (!case.boundaries.keys().any(|name| case.is_exhaust(name)))
                    .then_some("an inlet for the engine's exhaust; add one")
            }
            Figure::Torque if case.frame.is_none_or(|frame| frame.rotation == [0.0; 3]) => {
                Some("a [frame] table with a rotation, to give its axis; add one")
            }
            Figure::Coefficient(..) if case.reference.is_none() => {
                Some("a [reference] table, as in state = \"freestream\"; add one")
            }
            Figure::Coefficient(name, _) if case.dimension == 2 && LATERAL.contains(name) => {
                Some("a 3D mesh; choose a figure in the plane")
            }
            _ => (case.walls.is_empty() && !case.awaits_components())
                .then_some("a boundary of the type \"wall\"; add one"),
        }
    }
}
