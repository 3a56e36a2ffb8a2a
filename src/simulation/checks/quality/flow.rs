//! A state on its mesh, in primitive variables, with the reductions that the measures share.

use crate::case::Boundary;
use crate::fem::{Geometry, Patch};
use crate::gas::{Condition, Gas, GasModel};
use crate::mesh::BoundaryFace;
use crate::numbers::{add_scaled, difference, dot, norm};
use crate::parallel::{Part, World};
use crate::scheme::RotatingFrame;

/// The gas at one point, without units.
#[derive(Clone, Copy, Debug)]
pub struct PointState<const D: usize> {
    pub density: f64,
    pub velocity: [f64; D],
    pub pressure: f64,
    pub mach: f64,
    pub total_pressure: f64,
    pub total_enthalpy: f64,
}

impl<const D: usize> PointState<D> {
    pub fn of<const M: usize>(gas: Gas<D, M>, u: &[f64; M]) -> Self {
        let pressure = gas.pressure(u);
        PointState {
            density: u[0],
            velocity: gas.velocity(u),
            pressure,
            mach: gas.mach(u),
            total_pressure: gas.total_pressure(u),
            total_enthalpy: (u[M - 1] + pressure) / u[0],
        }
    }

    pub fn speed(&self) -> f64 {
        norm(&self.velocity)
    }

    /// The pressure at the nose of a blunt body in this stream.
    pub fn pitot_pressure(&self, model: GasModel) -> f64 {
        model.pitot_pressure([self.density, self.pressure], self.speed())
    }

    pub fn dynamic_pressure(&self) -> f64 {
        0.5 * self.density * dot(&self.velocity, &self.velocity)
    }
}

/// What the scheme's own flux carries through one boundary, without units.
#[derive(Clone, Copy)]
pub struct BoundaryLoad<const D: usize> {
    /// Positive outward.
    pub mass_flow: f64,
    pub force: [f64; D],
}

pub struct NodalFlow<'a, const D: usize, const M: usize> {
    pub gas: Gas<D, M>,
    pub part: &'a Part<D>,
    pub geometry: &'a Geometry<D>,
    /// In the mesh's order.
    pub boundaries: &'a [(String, Boundary)],
    /// One for each patch.
    pub conditions: &'a [Condition<D, M>],
    /// Ghosts included.
    pub nodes: Vec<PointState<D>>,
    /// Whether the mixing viscosity acted.
    pub is_mixed: bool,
    pub frame: Option<&'a RotatingFrame<D, M>>,
}

impl<'a, const D: usize, const M: usize> NodalFlow<'a, D, M> {
    /// From the `state` of the owned nodes. Collective.
    pub fn new(
        gas: Gas<D, M>,
        part: &'a Part<D>,
        geometry: &'a Geometry<D>,
        boundaries: &'a [(String, Boundary)],
        conditions: &'a [Condition<D, M>],
        state: &[[f64; M]],
    ) -> Self {
        let nodes =
            geometry.halo.states_with_ghosts(state.to_vec()).iter().map(|u| PointState::of(gas, u)).collect();
        NodalFlow {
            gas,
            part: part.closed(),
            geometry,
            boundaries,
            conditions,
            nodes,
            is_mixed: false,
            frame: None,
        }
    }

    /// The flow as the walls of a rotating `frame` see it, in which it is steady.
    pub fn seen_in(&self, frame: &'a RotatingFrame<D, M>) -> Self {
        let mut seen = NodalFlow { frame: Some(frame), nodes: Vec::new(), ..*self };
        seen.nodes = self.nodes.iter().enumerate().map(|(node, &gas)| seen.in_frame(node, gas)).collect();
        seen
    }

    /// Absolute `gas` at a node, in this flow's frame. The total enthalpy becomes the rothalpy, and the total pressure
    /// that of the rothalpy at the same entropy.
    pub fn in_frame(&self, node: usize, gas: PointState<D>) -> PointState<D> {
        let Some(frame) = self.frame else { return gas };
        let (moving, model) = (&frame.velocity[node], self.gas.model);
        let rothalpy = gas.total_enthalpy
            - dot(moving, &difference(&gas.velocity, &self.gas.velocity(&frame.motion.stream)));
        let velocity = difference(&gas.velocity, moving);
        let at_rest = model.at_pressure_and_enthalpy([gas.total_pressure, gas.total_enthalpy]);
        PointState {
            velocity,
            mach: norm(&velocity) / model.sound_speed([gas.density, gas.pressure]),
            total_pressure: model.isentropic(at_rest, rothalpy - gas.total_enthalpy)[1],
            total_enthalpy: rothalpy,
            ..gas
        }
    }

    pub fn world(&self) -> World {
        self.geometry.halo.world()
    }

    pub fn owned(&self) -> std::ops::Range<usize> {
        0..self.geometry.owned()
    }

    /// Collective.
    pub fn is_physical(&self) -> bool {
        let is_physical =
            |gas: &PointState<D>| gas.density > 0.0 && gas.pressure > 0.0 && gas.mach.is_finite();
        !self.world().any(!self.nodes[self.owned()].iter().all(is_physical))
    }

    pub fn has_boundary(&self, is_wanted: impl Fn(&Boundary) -> bool) -> bool {
        self.boundaries.iter().any(|(_, boundary)| is_wanted(boundary))
    }

    pub fn name_of(&self, boundary: u32) -> &str {
        &self.boundaries[boundary as usize].0
    }

    /// A symmetry plane is not a wall.
    pub fn is_wall(&self, boundary: u32) -> bool {
        matches!(self.boundaries[boundary as usize].1, Boundary::Wall)
    }

    pub fn walls(&self) -> impl Iterator<Item = &'a Patch<D>> {
        self.geometry.patches.iter().filter(|patch| self.is_wall(patch.boundary))
    }

    /// The faces include every wall face at an owned node, but none that lies on the axis.
    pub fn wall_faces(&self) -> impl Iterator<Item = BoundaryFace> {
        let has_area =
            |face| self.located(self.part.mesh.face_points(face)).any(|(_, x)| self.part.depth_at(&x) > 0.0);
        let faces = self.part.mesh.faces.iter().copied();
        faces.filter(move |&face| self.is_wall(face.boundary) && has_area(face))
    }

    /// The node and position of each point. Unlike the nodes' own positions, these do not wrap at a periodic side.
    pub fn located(&self, points: impl IntoIterator<Item = u32>) -> impl Iterator<Item = (usize, [f64; D])> {
        let located = |point: usize| (self.part.node_of_point[point] as usize, self.part.mesh.points[point]);
        points.into_iter().map(move |point| located(point as usize))
    }

    /// ∫ `value` dS over the walls. Collective.
    pub fn wall_integral(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.world().sum(self.walls().map(|patch| patch.area() * value(patch.node as usize)).sum())
    }

    /// For each boundary, the sum of `terms` over its patches, which it gets with their indices. Collective.
    pub fn boundary_sums<const N: usize>(
        &self,
        terms: impl Fn(usize, &Patch<D>) -> [f64; N],
    ) -> Vec<[f64; N]> {
        let mut sums = vec![[0.0; N]; self.boundaries.len()];
        for (index, patch) in self.geometry.patches.iter().enumerate() {
            add_scaled(&mut sums[patch.boundary as usize], 1.0, &terms(index, patch));
        }
        self.world().sum_each(sums.as_flattened_mut());
        sums
    }

    pub fn wall_nodes(&self) -> impl Iterator<Item = usize> {
        self.walls().map(|patch| patch.node as usize)
    }

    /// The greatest `value` among the owned `nodes` of all ranks, if they have any. Collective.
    pub fn peak(&self, nodes: impl Iterator<Item = usize>, value: impl Fn(usize) -> f64) -> Option<Peak> {
        let values = nodes.map(|node| (node, value(node))).filter(|(_, value)| !value.is_nan());
        let own = values.max_by(|a, b| a.1.total_cmp(&b.1));
        let value = self.world().max(own.map_or(f64::NEG_INFINITY, |own| own.1));
        let node = own.filter(|own| own.1 == value).map(|own| own.0);
        (value > f64::NEG_INFINITY).then_some(Peak { value, node })
    }

    /// The coordinates of a peak, and the boundary that it lies on. Collective.
    pub fn place_of(&self, peak: Option<Peak>) -> String {
        let place = peak.and_then(|peak| peak.node).map(|node| {
            let mut patches = self.geometry.patches.iter().filter(|patch| patch.node as usize == node);
            let patch = self.walls().find(|patch| patch.node as usize == node).or_else(|| patches.next());
            let boundary =
                patch.map_or(String::new(), |patch| format!(" on `{}`", self.name_of(patch.boundary)));
            format!("{}{boundary}", coordinates(&self.geometry.position[node]))
        });
        self.world().first(place).unwrap_or_else(|| "an unknown place".to_owned())
    }

    /// `value` at the node of a peak. Collective.
    pub fn at_peak(&self, peak: Peak, value: impl Fn(usize) -> f64) -> f64 {
        self.world().max(peak.node.map_or(f64::NEG_INFINITY, value))
    }
}

/// The greatest value over all ranks.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub value: f64,
    /// `None` but on a rank that has the greatest value.
    node: Option<usize>,
}

pub fn coordinates(x: &[f64]) -> String {
    format!("({})", x.iter().map(|x| format!("{x:.4e}")).collect::<Vec<_>>().join(", "))
}
