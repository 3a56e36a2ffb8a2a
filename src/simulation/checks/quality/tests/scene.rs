//! A plane mesh with its boundary conditions, on which to judge any state.

use crate::case::{Boundary, CaseSettings};
use crate::fem::{Assembly, Geometry, StreamOrder};
use crate::gas::{Condition, Gas, GasModel};
use crate::mesh::{BoundaryFace, CellKind, Mesh};
use crate::numbers::{add_scaled, dot};
use crate::parallel::{Layout, Part, World, distribute};
use crate::simulation::checks::quality::finding::Finding;
use crate::simulation::checks::quality::{BoundaryLoad, Judgement, NodalFlow};
use std::f64::consts::TAU;
use std::path::Path;

pub type PlanePoint = [f64; 2];
pub type State = [f64; 4];

pub const GAS: Gas<2, 4> = Gas::new(GasModel::ideal(1.4));

/// A stream whose speed of sound is 1.
pub fn stream(mach: f64) -> State {
    GAS.state(1.4, [mach, 0.0], 1.0)
}

/// Gas with the total enthalpy of `stream(mach)`, and `recovery` times its total pressure.
pub fn moving(mach: f64, velocity: PlanePoint, recovery: f64) -> State {
    let temperature = 1.0 + 0.2 * (mach * mach - dot(&velocity, &velocity));
    GAS.state(1.4 * recovery * temperature.powf(2.5), velocity, recovery * temperature.powf(3.5))
}

pub struct Scene {
    part: Part<2>,
    geometry: Geometry<2>,
    boundaries: Vec<(String, Boundary)>,
    conditions: Vec<Condition<2, 4>>,
    pub has_sources: bool,
    /// The share of their given mass flow that the inflows deliver.
    pub delivery: f64,
}

impl Scene {
    /// The unit square under `map`. `kinds` are those of the floor, the right side, the roof and the left side,
    /// and name them too. With only a floor and a roof, the sides are joined.
    pub fn new(
        map: impl Fn(PlanePoint) -> PlanePoint,
        kinds: &[&str],
        given: impl Fn(PlanePoint) -> State,
    ) -> Scene {
        let (along, across, is_ring) = (40, 20, kinds.len() == 2);
        let columns = if is_ring { along } else { along + 1 };
        let mut mesh = Mesh::<2>::default();
        for j in 0..=across {
            let row = (0..columns)
                .map(|i| map([f64::from(i) / f64::from(along), f64::from(j) / f64::from(across)]));
            mesh.points.extend(row);
        }
        mesh.boundary_names = kinds.iter().enumerate().map(|(side, kind)| format!("{kind}{side}")).collect();
        for (j, i) in (0..across).flat_map(|j| (0..along).map(move |i| (j, i))) {
            let outer = [j == 0, !is_ring && i == along - 1, j == across - 1, !is_ring && i == 0];
            let (cell, stride) = (mesh.cells.len() as u32, if is_ring { 2 } else { 1 });
            let sides = (0..4).filter(|&side| outer[side as usize]);
            mesh.faces.extend(sides.map(|side| BoundaryFace { cell, side, boundary: side / stride }));
            let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
            mesh.cells.push(CellKind::Quadrilateral, corners.map(|(i, j)| j * columns + i % columns));
        }
        let boundaries: Vec<_> =
            mesh.boundary_names.iter().cloned().zip(kinds.iter().map(|kind| boundary(kind))).collect();
        let part = distribute(World::SERIAL, Some(mesh), &Layout::default()).unwrap();
        let geometry =
            Assembly::new(&part, StreamOrder::along([0.0; 3]), crate::fem::Formulation::Steady).geometry;
        let conditions = geometry.patches.iter().map(|patch| {
            let state = given(geometry.position[patch.node as usize]);
            match boundaries[patch.boundary as usize].1 {
                Boundary::Inflow(_) => Condition::Inflow(state),
                Boundary::Farfield(_) => Condition::Farfield(state),
                Boundary::Outflow => Condition::Outflow,
                _ => Condition::Wall,
            }
        });
        let conditions = conditions.collect();
        Scene { conditions, part, geometry, boundaries, has_sources: false, delivery: 1.0 }
    }

    /// The unit square, in a stream.
    pub fn square(kinds: [&str; 4], mach: f64) -> Scene {
        Scene::new(|x| x, &kinds, |_| stream(mach))
    }

    /// The unit square, with a wall for its floor.
    pub fn channel(mach: f64) -> Scene {
        let (outlet, inlet) = if mach > 1.0 { ("outflow", "inflow") } else { ("farfield", "farfield") };
        Scene::square(["wall", outlet, "symmetry", inlet], mach)
    }

    /// Rings round a body whose outline is `shape` of a point on the unit circle.
    pub fn body(mach: f64, shape: impl Fn(PlanePoint) -> PlanePoint) -> Scene {
        let map = |[turn, out]: PlanePoint| {
            shape([(TAU * turn).cos(), -(TAU * turn).sin()]).map(|x| x * 20_f64.powf(out))
        };
        Scene::new(map, &["wall", "farfield"], |_| stream(mach))
    }

    pub fn flow(&self, state: impl Fn(PlanePoint) -> State) -> NodalFlow<'_, 2, 4> {
        let state: Vec<_> = self.geometry.position.iter().copied().map(state).collect();
        NodalFlow::new(GAS, &self.part, &self.geometry, &self.boundaries, &self.conditions, &state)
    }

    pub fn judgement(&self, flow: &NodalFlow<2, 4>) -> Option<Judgement> {
        let mut loads = vec![BoundaryLoad { mass_flow: 0.0, force: [0.0; 2] }; self.boundaries.len()];
        for (patch, condition) in self.geometry.patches.iter().zip(&self.conditions) {
            let load = &mut loads[patch.boundary as usize];
            add_scaled(&mut load.force, flow.nodes[patch.node as usize].pressure, &patch.normal);
            if let Condition::Inflow(u) = condition {
                load.mass_flow += self.delivery * dot(&GAS.momentum(u), &patch.normal);
            }
        }
        Judgement::of(flow, &loads, self.has_sources)
    }

    pub fn findings(&self, state: impl Fn(PlanePoint) -> State) -> Vec<Finding> {
        self.judgement(&self.flow(state)).unwrap().findings
    }

    pub fn finding(&self, key: &str, state: impl Fn(PlanePoint) -> State) -> Option<Finding> {
        self.findings(state).into_iter().find(|finding| finding.key == key)
    }

    /// Returns the figure.
    #[track_caller]
    pub fn assert_quiet(&self, key: &str, state: impl Fn(PlanePoint) -> State) -> f64 {
        let finding = self.finding(key, state).expect("the measure applies");
        assert_eq!(finding.warning, None);
        finding.value
    }

    /// Returns the figure.
    #[track_caller]
    pub fn assert_warns(&self, key: &str, phrase: &str, state: impl Fn(PlanePoint) -> State) -> f64 {
        let finding = self.finding(key, state).expect("the measure applies");
        assert!(finding.warning.as_ref().is_some_and(|warning| warning.contains(phrase)), "{finding:?}");
        finding.value
    }
}

fn boundary(kind: &str) -> Boundary {
    let state = if matches!(kind, "inflow" | "farfield") { ", state = 'air'" } else { "" };
    let text = format!(
        "mesh.file = 'none.msh'\nstates.air = {{ density = 1, pressure = 1, mach = 2 }}\ninitial.state = 'air'\n\
         boundary.side = {{ type = '{kind}'{state} }}"
    );
    CaseSettings::parse(Path::new("case.toml"), text.as_bytes(), &[]).unwrap().boundaries["side"].clone()
}

/// `inside` at the nodes within a fiftieth of `centre`, and `outside` elsewhere.
pub fn spot(centre: PlanePoint, inside: State, outside: State) -> impl Fn(PlanePoint) -> State {
    move |[x, y]| if (x - centre[0]).hypot(y - centre[1]) < 0.02 { inside } else { outside }
}

/// Potential flow at Mach 0.1 past the unit circle, with a clockwise circulation that gives this `lift` coefficient.
pub fn past_cylinder([x, y]: PlanePoint, lift: f64) -> PlanePoint {
    let (square, swirl) = (x * x + y * y, lift / TAU);
    let uniform = [1.0 - (x * x - y * y) / (square * square), -2.0 * x * y / (square * square)];
    [0.1 * (uniform[0] + swirl * y / square), 0.1 * (uniform[1] - swirl * x / square)]
}

/// At Mach 0.1, dead gas runs forward along the back of the unit circle.
pub fn with_wake(x: PlanePoint) -> State {
    let velocity = past_cylinder(x, 0.0);
    if x[0] > 0.5 && x[1].abs() < 0.9 {
        GAS.state(1.4, velocity.map(|v| -0.1 * v), 0.995)
    } else {
        moving(0.1, velocity, 1.0)
    }
}
