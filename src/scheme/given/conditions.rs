//! The boundary conditions and sources of a problem, at the nodes.

use super::back_pressure::{BackPressure, OutletRule};
use super::frame::{FrameMotion, RotatingFrame};
use super::source::NodeSource;
use super::vortex::FarFieldVortex;
use crate::fem::{Geometry, Patch, RADIAL, SubdomainMap};
use crate::gas::{Condition, Gas, WallEdge};
use crate::numbers::{add_scaled, difference, dot, norm, scaled};
use crate::tuning::boundary::{LEAST_INFLOW_SPEED, LIP_SINE};

/// The index of the radial momentum in a state.
pub const RADIAL_MOMENTUM: usize = 1 + RADIAL;

/// The data of the problem at one time.
#[derive(Clone)]
pub struct Conditions<const D: usize, const M: usize> {
    boundaries: Vec<Condition<D, M>>,
    sources: Vec<NodeSource<M>>,
    /// The nodes on an inflow, in ascending order, and their states.
    pub(in crate::scheme) dirichlet: Vec<(usize, [f64; M])>,
    /// The momenta across the axis of an axisymmetric mesh or of a sector, which are 0, as (node, component). The
    /// nodes on an inflow are left out.
    axis: Vec<(usize, usize)>,
    pub frame: Option<RotatingFrame<D, M>>,
    /// The outlets whose pressure follows the flow.
    pub outlets: Vec<BackPressure<D>>,
    pub vortex: Option<FarFieldVortex<D, M>>,
}

impl<const D: usize, const M: usize> Conditions<D, M> {
    pub fn new(
        gas: Gas<D, M>,
        geometry: &Geometry<D>,
        boundaries: Vec<Condition<D, M>>,
        sources: Vec<NodeSource<M>>,
    ) -> Self {
        let inflows = geometry.patches.iter().zip(&boundaries).filter_map(|(patch, condition)| {
            let Condition::Inflow(state) = condition else { return None };
            let entering = -dot(&gas.momentum(state), &patch.normal);
            Some((patch.node as usize, *state, entering.max(LEAST_INFLOW_SPEED * state[0] * patch.area())))
        });
        // Where inflows meet, the node takes their mean by the mass that each brings in.
        let mean = |meeting: &[(usize, [f64; M], f64)]| {
            let ((node, first, _), total) = (meeting[0], meeting.iter().map(|inflow| inflow.2).sum::<f64>());
            let mut mean = first;
            meeting.iter().for_each(|(_, state, weight)| {
                add_scaled(&mut mean, weight / total, &difference(state, &first))
            });
            (node, mean)
        };
        let dirichlet: Vec<_> = inflows.collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0).map(mean).collect();
        let is_free = |node: &usize| dirichlet.binary_search_by_key(node, |fixed| fixed.0).is_err();
        let across = |node| geometry.across_axis().map(move |d| (node, 1 + d));
        let axis = geometry.axis.iter().copied().filter(is_free).flat_map(across).collect();
        Conditions { boundaries, sources, dirichlet, axis, frame: None, outlets: Vec::new(), vortex: None }
    }

    pub fn with_vortex(self, vortex: Option<FarFieldVortex<D, M>>) -> Self {
        Conditions { vortex, ..self }
    }

    /// In a rotating frame, and with outlets that follow the flow. Collective.
    pub fn with_rules(
        self,
        geometry: &Geometry<D>,
        motion: Option<FrameMotion<M>>,
        outlets: impl IntoIterator<Item = OutletRule>,
    ) -> Self {
        let outlets =
            outlets.into_iter().map(|rule| BackPressure::new(rule, geometry, &self.boundaries)).collect();
        Conditions { frame: motion.map(|motion| RotatingFrame::new(motion, geometry)), outlets, ..self }
    }

    /// Brings the conditions that depend on the whole state up to date. Collective.
    ///
    /// `mass_flux` is the scheme's, through a unit area of a patch with a condition and a velocity.
    pub fn follow(
        &mut self,
        gas: Gas<D, M>,
        geometry: &Geometry<D>,
        u: &[[f64; M]],
        mass_flux: impl Fn(usize, &Condition<D, M>, Option<[f64; D]>) -> f64,
    ) {
        let velocity =
            |patch: usize| Some(self.frame.as_ref()?.velocity[geometry.patches[patch].node as usize]);
        for outlet in &mut self.outlets {
            outlet.follow(geometry, (u, &mut self.boundaries), |patch, at| {
                mass_flux(patch, at, velocity(patch))
            });
        }
        self.vortex.iter_mut().for_each(|vortex| vortex.follow(gas, geometry, u, &mut self.boundaries));
    }

    /// Like [`Self::boundaries`], but without what follows the state.
    pub fn given_boundaries(&self) -> Vec<Condition<D, M>> {
        let mut boundaries = self.boundaries.clone();
        for far in self.vortex.iter().flat_map(|vortex| &vortex.patches) {
            boundaries[far.patch] = Condition::Farfield(far.stream);
        }
        for (&patch, &given) in
            self.outlets.iter().flat_map(|outlet| outlet.patches.iter().zip(&outlet.given))
        {
            boundaries[patch] = Condition::PressureOutlet(given);
        }
        boundaries
    }

    /// The momenta that are held at 0, as (node, component).
    pub fn across_axis(&self) -> &[(usize, usize)] {
        &self.axis
    }

    /// Turns each inflow into a far field at the nodes where all inflows enter faster than sound.
    ///
    /// The upwind flux is then the given state's own. At a Dirichlet node, ripples from downstream would change it.
    pub fn weaken_supersonic_inflows(
        gas: Gas<D, M>,
        geometry: &Geometry<D>,
        boundaries: &mut [Condition<D, M>],
    ) {
        Self::weaken_inflows(geometry, boundaries, |patches, conditions| {
            let is_subsonic = |(patch, condition): (&Patch<D>, &Condition<D, M>)| matches!(condition, Condition::Inflow(u) if !gas.enters_supersonically(u, &patch.unit_normal()));
            !patches.iter().zip(conditions).any(is_subsonic)
        });
    }

    /// Turns each inflow into a far field at the nodes where its gas draws away from a wall, as at the lip of a jet.
    ///
    /// A Dirichlet node would deliver that gas through its share of the wall too.
    pub fn weaken_inflows_at_lips(
        gas: Gas<D, M>,
        geometry: &Geometry<D>,
        boundaries: &mut [Condition<D, M>],
    ) {
        Self::weaken_inflows(geometry, boundaries, |patches, conditions| {
            let leaves_wall = |u: &[f64; M]| {
                let momentum = gas.momentum(u);
                let mut walls = patches.iter().zip(conditions).filter(|(_, condition)| condition.is_wall());
                walls.any(|(wall, _)| -dot(&momentum, &wall.unit_normal()) > LIP_SINE * norm(&momentum))
            };
            conditions.iter().any(|condition| matches!(condition, Condition::Inflow(u) if leaves_wall(u)))
        });
    }

    /// Makes an edge of the patches of wall at each node that has several, whatever boundaries they belong to.
    pub fn join_walls(geometry: &Geometry<D>, boundaries: &mut [Condition<D, M>]) {
        for (patches, conditions) in by_node(geometry, boundaries) {
            let walls = patches.iter().zip(&*conditions).filter(|(_, condition)| condition.is_wall());
            let joined = Self::of_walls(walls.map(|(patch, _)| patch.normal));
            conditions
                .iter_mut()
                .filter(|condition| condition.is_wall())
                .for_each(|condition| *condition = joined);
        }
    }

    /// The condition of all patches of wall at one node, which have these `normals`.
    pub fn of_walls(normals: impl Iterator<Item = [f64; D]>) -> Condition<D, M> {
        let (mut by_area, mut plain, mut area, mut count) = ([0.0; D], [0.0; D], 0.0, 0.0);
        for normal in normals {
            add_scaled(&mut by_area, 1.0, &normal);
            add_scaled(&mut plain, norm(&normal).recip(), &normal);
            (area, count) = (area + norm(&normal), count + 1.0);
        }
        let edge = WallEdge { normal: scaled(&by_area, area.recip()), flatness: norm(&plain) / count };
        if count > 1.0 { Condition::WallEdge(edge) } else { Condition::Wall }
    }

    /// `is_weak` judges a node by its patches and their conditions.
    fn weaken_inflows(
        geometry: &Geometry<D>,
        boundaries: &mut [Condition<D, M>],
        is_weak: impl Fn(&[Patch<D>], &[Condition<D, M>]) -> bool,
    ) {
        for (patches, at_node) in by_node(geometry, boundaries) {
            if is_weak(patches, at_node) {
                at_node.iter_mut().for_each(|condition| *condition = condition.weakened());
            }
        }
    }

    /// The conditions of a subdomain with this `geometry`. A vortex and a back pressure keep their present values there.
    pub(in crate::scheme) fn subdomain(
        &self,
        gas: Gas<D, M>,
        geometry: &Geometry<D>,
        map: &SubdomainMap,
    ) -> Self {
        let kinds = map.of_patches(|patch| self.boundaries[patch].packed().0);
        let numbers = map.of_patches(|patch| self.boundaries[patch].packed().1);
        let boundaries = kinds.into_iter().zip(numbers).map(Condition::unpacked).collect();
        let sources =
            map.of_each_row(|node| self.sources.get(node).map(|source| [source.fixed, source.for_density]));
        let sources =
            sources.into_iter().map(|[fixed, for_density]| NodeSource { fixed, for_density }).collect();
        let frame = self.frame.as_ref().map(|frame| frame.subdomain(map));
        Conditions { frame, ..Self::new(gas, geometry, boundaries, sources) }
    }

    /// For each patch of the geometry.
    pub fn boundaries(&self) -> &[Condition<D, M>] {
        &self.boundaries
    }

    /// For each owned node, or nothing.
    #[inline(always)]
    pub fn sources(&self) -> &[NodeSource<M>] {
        &self.sources
    }

    /// The nodes on an inflow.
    pub fn fixed_nodes(&self) -> impl Iterator<Item = usize> {
        self.dirichlet.iter().map(|&(node, _)| node)
    }

    /// The unknowns whose equations are replaced by "equals this value", as (node, component, value).
    pub(in crate::scheme) fn held_unknowns(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let inflows =
            self.dirichlet.iter().flat_map(|&(node, state)| (0..M).map(move |k| (node, k, state[k])));
        inflows.chain(self.axis.iter().map(|&(node, k)| (node, k, 0.0)))
    }

    /// At a Dirichlet node, the row of the equation that was replaced counts as one more flux through its inflows.
    pub fn report_through_inflows(&self, geometry: &Geometry<D>, rows: &[[f64; M]], fluxes: &mut [[f64; M]]) {
        let (patches, mut first) = (&geometry.patches, 0);
        for node in self.fixed_nodes() {
            first += patches[first..].iter().take_while(|patch| (patch.node as usize) < node).count();
            let at_node = (first..patches.len()).take_while(|&index| patches[index].node as usize == node);
            let inflows = at_node.filter(|&index| matches!(self.boundaries[index], Condition::Inflow(_)));
            let area: f64 = inflows.clone().map(|index| patches[index].area()).sum();
            inflows
                .for_each(|index| add_scaled(&mut fluxes[index], -patches[index].area() / area, &rows[node]));
        }
    }

    /// Gives the nodes on an inflow their states, and stops any flow across the axis.
    pub fn impose(&self, u: &mut [[f64; M]]) {
        self.held_unknowns().for_each(|(node, k, value)| u[node][k] = value);
    }
}

/// The patches at each node, with their conditions.
fn by_node<'a, const D: usize, const M: usize>(
    geometry: &'a Geometry<D>,
    mut boundaries: &'a mut [Condition<D, M>],
) -> impl Iterator<Item = (&'a [Patch<D>], &'a mut [Condition<D, M>])> {
    let at_nodes = geometry.patches.chunk_by(|a, b| a.node == b.node);
    at_nodes.map(move |patches| {
        (patches, boundaries.split_off_mut(..patches.len()).expect("each patch has a condition"))
    })
}
