//! The flux through each kind of boundary.

use super::galilean::{absolute, relative};
use super::local::LocalGas;
use super::state::{Gas, GasState, PressureSlopes, RoeState, join};
use crate::numbers::{Real, difference, dot, each, norm, smooth_step, sum};
use crate::tuning::boundary::{ARRIVAL_SINE, COLDEST_STREAM, ENTROPY_FIX, SHARP_EDGE};

/// In equilibrium a pump's enthalpy depends on its total pressure, which depends on its speed. Each pass from the ideal
/// gas's values cuts their error at least threefold. A fixed number keeps the flux smooth.
const SUPPLY_PASSES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition<const D: usize, const M: usize> {
    /// A Dirichlet condition: the node holds this state.
    Inflow([f64; M]),
    Farfield([f64; M]),
    Outflow,
    /// An outflow that sets no pressure while the gas is supersonic, and draws slower gas out at the speed of sound.
    ChokedOutflow,
    Wall,
    /// A wall at a node that has several patches of wall.
    WallEdge(WallEdge<D>),
    Symmetry,
    PressureOutlet(Ambient),
    TotalInlet {
        pressure: f64,
        density: f64,
        direction: [f64; D],
    },
    MassFlowInlet(MassSupply<D>),
}

/// The sides of wall that meet at one node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WallEdge<const D: usize> {
    /// The mean of the sides' unit normals, weighted by area.
    pub normal: [f64; D],
    /// The length of the plain mean, which the sizes of the cells do not change. It is 0 at a cusp and 1 on a plane.
    pub flatness: f64,
}

/// The gas at rest outside an outlet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ambient {
    pub pressure: f64,
    pub density: f64,
}

impl Ambient {
    /// At the same temperature.
    pub fn at_pressure(self, pressure: f64) -> Ambient {
        Ambient { pressure, density: self.density * (pressure / self.pressure) }
    }
}

/// Gas that is pumped in at a given rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MassSupply<const D: usize> {
    /// ρ |v|.
    pub mass_flux: f64,
    pub total_temperature: f64,
    pub direction: [f64; D],
}

impl<const D: usize, const M: usize> Condition<D, M> {
    /// With a far field in place of a Dirichlet condition.
    pub fn weakened(self) -> Self {
        if let Condition::Inflow(state) = self { Condition::Farfield(state) } else { self }
    }

    /// Whether no gas crosses the boundary.
    pub fn is_closed(&self) -> bool {
        self.is_wall() || matches!(self, Condition::Symmetry)
    }

    /// A symmetry plane is no wall.
    pub fn is_wall(&self) -> bool {
        matches!(self, Condition::Wall | Condition::WallEdge(_))
    }

    /// Whether it drives gas in. Still air drives none.
    pub fn is_supply(&self) -> bool {
        match self {
            Condition::Inflow(u) | Condition::Farfield(u) => u[1..=D] != [0.0; D],
            Condition::TotalInlet { .. } | Condition::MassFlowInlet(_) => true,
            Condition::PressureOutlet(_) | Condition::Outflow | Condition::ChokedOutflow => false,
            Condition::Wall | Condition::WallEdge(_) | Condition::Symmetry => false,
        }
    }

    /// Whether the patch is a side of an edge as sharp as an aerofoil's.
    pub fn is_sharp_edge(&self) -> bool {
        matches!(self, Condition::WallEdge(edge) if edge.flatness < SHARP_EDGE[1])
    }

    /// As plain data, to send to another rank.
    pub fn packed(&self) -> (u8, [f64; M]) {
        match *self {
            Condition::Inflow(state) => (0, state),
            Condition::Farfield(state) => (1, state),
            Condition::Outflow => (2, [0.0; M]),
            Condition::Wall => (3, [0.0; M]),
            Condition::PressureOutlet(Ambient { pressure, density }) => {
                (4, join::<f64, D, M>(density, [0.0; D], pressure))
            }
            Condition::TotalInlet { pressure, density, direction } => {
                (5, join::<f64, D, M>(density, direction, pressure))
            }
            Condition::MassFlowInlet(MassSupply { mass_flux, total_temperature, direction }) => {
                (6, join::<f64, D, M>(mass_flux, direction, total_temperature))
            }
            Condition::ChokedOutflow => (7, [0.0; M]),
            Condition::WallEdge(WallEdge { normal, flatness }) => {
                (8, join::<f64, D, M>(flatness, normal, 0.0))
            }
            Condition::Symmetry => (9, [0.0; M]),
        }
    }

    pub fn unpacked((kind, numbers): (u8, [f64; M])) -> Self {
        let (first, direction, last) = (numbers[0], each!(d => numbers[1 + d]), numbers[M - 1]);
        match kind {
            0 => Condition::Inflow(numbers),
            1 => Condition::Farfield(numbers),
            2 => Condition::Outflow,
            3 => Condition::Wall,
            4 => Condition::PressureOutlet(Ambient { density: first, pressure: last }),
            5 => Condition::TotalInlet { density: first, direction, pressure: last },
            6 => {
                Condition::MassFlowInlet(MassSupply { mass_flux: first, total_temperature: last, direction })
            }
            7 => Condition::ChokedOutflow,
            8 => Condition::WallEdge(WallEdge { flatness: first, normal: direction }),
            9 => Condition::Symmetry,
            _ => unreachable!("`packed` gives no kind {kind}"),
        }
    }
}

/// How a boundary flux matches the scheme's diffusion.
#[derive(Clone, Copy)]
pub struct Upwinding<const D: usize> {
    pub keeps_enthalpy: bool,
    /// The factor on the speed of sound in the diffusion. It is below 1 in steady slow flow.
    pub acoustic_scale: f64,
    /// That of the boundary itself, in a rotating frame.
    pub velocity: Option<[f64; D]>,
}

impl<const D: usize> Upwinding<D> {
    /// For transient flow, at a boundary that stands still.
    pub const PLAIN: Self = Upwinding { keeps_enthalpy: false, acoustic_scale: 1.0, velocity: None };

    fn observer<T: Real>(&self) -> Option<[T; D]> {
        self.velocity.map(|velocity| velocity.map(T::constant))
    }
}

impl<const D: usize, const M: usize> Gas<D, M> {
    /// Whether `u` crosses a boundary with the outward unit `normal` inward, faster than sound.
    pub fn enters_supersonically(self, u: &[f64; M], normal: &[f64; D]) -> bool {
        -dot(&self.velocity(u), normal) > self.sound_speed(u)
    }

    /// The flux out through a unit area with the unit normal `normal`.
    pub fn boundary_flux<T: Real>(
        self,
        condition: &Condition<D, M>,
        u: &[T; M],
        normal: &[f64; D],
        upwinding: Upwinding<D>,
    ) -> [T; M] {
        let (n, scale) = (&normal.map(T::constant), upwinding.acoustic_scale);
        let mut observer = upwinding.observer();
        if let Condition::MassFlowInlet(_) = condition {
            // The supply has its given direction, however the face slides along itself.
            observer = observer.map(|velocity| n.map(|along| along * dot(&velocity, n)));
        }
        let seen = &relative(*u, observer);
        let flux = match *condition {
            Condition::Wall | Condition::Symmetry => {
                self.wall_flux(seen, n, dot(&self.velocity(seen), n), scale)
            }
            Condition::WallEdge(edge) => {
                self.wall_flux(seen, n, self.speed_into_edge(seen, n, &edge, scale), scale)
            }
            Condition::MassFlowInlet(supply) => self.supplied_flux(&supply, seen, normal, scale),
            _ => match self.outer_state(condition, u, normal, scale) {
                Some(outside) => return self.upwind_flux(u, &outside, n, upwinding),
                None => self.flux(seen, n),
            },
        };
        absolute(flux, observer)
    }

    /// The state beyond a boundary whose flux is that of a Riemann problem.
    pub fn outer_state<T: Real>(
        self,
        condition: &Condition<D, M>,
        u: &[T; M],
        normal: &[f64; D],
        acoustic_scale: f64,
    ) -> Option<[T; M]> {
        Some(match *condition {
            Condition::Farfield(state) => state.map(T::constant),
            Condition::PressureOutlet(ambient) => {
                self.outlet_state(u, normal, (&ambient, T::constant(1.0)), acoustic_scale)
            }
            Condition::ChokedOutflow => self.choked_state(u, normal),
            Condition::TotalInlet { pressure, density, direction } => {
                self.inlet_state(u, pressure, density, &direction)
            }
            Condition::Inflow(_) | Condition::Outflow | Condition::MassFlowInlet(_) => return None,
            Condition::Wall | Condition::WallEdge(_) | Condition::Symmetry => return None,
        })
    }

    /// The total and the static pressure, if a condition gives any. A reservoir's static pressure counts as infinite.
    pub fn given_pressures(self, condition: &Condition<D, M>) -> Option<[f64; 2]> {
        match *condition {
            Condition::Inflow(u) | Condition::Farfield(u) => {
                Some([self.total_pressure(&u), self.pressure(&u)])
            }
            Condition::TotalInlet { pressure, .. } => Some([pressure, f64::INFINITY]),
            Condition::PressureOutlet(ambient) => Some([ambient.pressure; 2]),
            Condition::MassFlowInlet(_) | Condition::Outflow | Condition::ChokedOutflow => None,
            Condition::Wall | Condition::WallEdge(_) | Condition::Symmetry => None,
        }
    }

    /// The total enthalpy of an inlet's gas. That of a pump depends on the `total_pressure` which it meets.
    pub fn inlet_enthalpy(self, condition: &Condition<D, M>, total_pressure: f64) -> Option<f64> {
        let at_rest = match *condition {
            Condition::TotalInlet { pressure, density, .. } => [density, pressure],
            Condition::MassFlowInlet(supply) => {
                self.model.at_pressure_and_temperature([total_pressure, supply.total_temperature])
            }
            _ => return None,
        };
        Some(self.model.enthalpy(at_rest))
    }

    /// The flux of a closed boundary that `u` runs into at this `speed`.
    fn wall_flux<T: Real>(self, u: &[T; M], n: &[T; D], speed: T, acoustic_scale: f64) -> [T; M] {
        let inside = self.local(u);
        let pressure = inside.pressure() * inside.impact(speed, acoustic_scale);
        join::<T, D, M>(T::zeroed(), n.map(|n| n * pressure), T::zeroed())
    }

    /// The speed at which `u` runs into the side `n` of an `edge`.
    ///
    /// The sides share one speed, and so one pressure. A blunt edge does not hold back gas that draws away, so gas
    /// leaves a base. Gas that turns a shoulder does not draw away. Only at a sharp trailing edge does each side act
    /// alone, which gives Kutta's condition.
    fn speed_into_edge<T: Real>(self, u: &[T; M], n: &[T; D], edge: &WallEdge<D>, acoustic_scale: f64) -> T {
        let velocity = self.velocity(u);
        let speed = dot(&velocity, &edge.normal.map(T::constant));
        let scale = (dot(&velocity, &velocity)
            + (self.sound_speed(u) * (ENTROPY_FIX * acoustic_scale)).squared())
        .sqrt();
        let arrives = smooth_step(speed / (scale * norm(&edge.normal).max(f64::EPSILON)), ARRIVAL_SINE);
        let is_sharp = 1.0 - smooth_step(edge.flatness, SHARP_EDGE);
        speed * arrives + dot(&velocity, n) * is_sharp * arrives.complement()
    }

    /// The speed at which a supply of this `mass_flux` enters against `pressure`, if it has p/ρ = `work` at rest.
    ///
    /// It may be supersonic. In a hot gas it is an estimate.
    pub fn supplied_speed<T: Real>(self, mass_flux: f64, work: T, pressure: T) -> T {
        let cooling = 1.0 - 1.0 / self.model.gamma;
        let root = (pressure.squared() + work * (2.0 * cooling * mass_flux * mass_flux)).sqrt();
        (root + pressure).recip() * (work * (2.0 * mass_flux))
    }

    /// The pressure, speed and total enthalpy with which a supply enters. It chokes if the pressure `inside` is too low.
    fn supplied_gas<T: Real>(self, supply: &MassSupply<D>, inside: T) -> [T; 3] {
        let (model, rate) = (self.model, supply.mass_flux);
        let at_rest =
            |pressure| model.at_pressure_and_temperature([pressure, T::constant(supply.total_temperature)]);
        let reservoir = at_rest(inside.at_least(T::constant(f64::EPSILON)));
        let work = reservoir[1] / reservoir[0];
        let sonic = model.critical_sound_squared(model.cold().enthalpy(reservoir)).sqrt();
        let pressure = inside.at_least(sonic * (rate / model.gamma));
        let (mut speed, mut enthalpy) =
            (self.supplied_speed(rate, work, pressure), model.enthalpy(reservoir));
        for _ in 0..if model.hot.is_some() { SUPPLY_PASSES } else { 0 } {
            let entering = model.at_pressure_and_enthalpy([pressure, enthalpy - speed.squared() * 0.5]);
            speed = entering[0].recip() * rate;
            enthalpy = model.enthalpy(at_rest(model.isentropic(entering, speed.squared() * 0.5)[1]));
        }
        [pressure, speed, enthalpy]
    }

    /// A flux with exactly the supply's mass and energy.
    fn supplied_flux<T: Real>(
        self,
        supply: &MassSupply<D>,
        u: &[T; M],
        normal: &[f64; D],
        acoustic_scale: f64,
    ) -> [T; M] {
        let (inside, cosine) = (self.local(u), dot(&supply.direction, normal).min(0.0));
        let [pressure, speed, enthalpy] = self.supplied_gas(supply, inside.pressure());
        let closing = dot(&self.velocity(u), &normal.map(T::constant)) - speed * cosine;
        let (pressure, mass) = (pressure * inside.impact(closing, acoustic_scale), supply.mass_flux * cosine);
        let momentum = each!(d => speed * (mass * supply.direction[d]) + pressure * normal[d]);
        join::<T, D, M>(T::constant(mass), momentum, enthalpy * mass)
    }

    /// The `stream` with its velocity changed, at the same entropy and total enthalpy.
    pub fn deflected<T: Real>(self, stream: &[f64; M], change: &[T; D]) -> [T; M] {
        let (before, pressure) = (self.velocity(stream), self.pressure(stream));
        let velocity: [T; D] = each!(d => change[d] + before[d]);
        let gain = (dot(&velocity, &velocity) - dot(&before, &before)) * -0.5;
        let least_gain = (COLDEST_STREAM - 1.0) * self.model.enthalpy([stream[0], pressure]);
        self.expanded([stream[0], pressure], gain.at_least(T::constant(least_gain)), velocity)
    }

    /// The state with this `velocity` that a density and a pressure reach with no loss, on this `gain` of enthalpy.
    fn expanded<T: Real>(self, from: [f64; 2], gain: T, velocity: [T; D]) -> [T; M] {
        let [density, pressure] = self.model.isentropic(from.map(T::constant), gain);
        self.state(density, velocity, pressure)
    }

    /// Roe's flux.
    pub fn upwind_flux<T: Real>(
        self,
        inside: &[T; M],
        outside: &[T; M],
        n: &[T; D],
        upwinding: Upwinding<D>,
    ) -> [T; M] {
        let observer = upwinding.observer();
        let sides = [inside, outside].map(|&u| self.local(&relative(u, observer)));
        let entries = sides[0].entry.zip(sides[1].entry);
        let slopes = entries.map(|(a, b)| PressureSlopes {
            sound: (a.slopes.sound + b.slopes.sound) * 0.5,
            by_energy: (a.slopes.by_energy + b.slopes.by_energy) * 0.5,
        });
        let mean = RoeState::of(&sum(&sides[0].roe_vector(), &sides[1].roe_vector()), slopes);
        let floor_squared = self.sound_squared(&mean) * (ENTROPY_FIX * upwinding.acoustic_scale).squared();
        let matrix = self.roe_matrix(&mean, n, floor_squared, [T::constant(1.0); 2]);
        let ([inside, outside], keeps_enthalpy) = (sides.map(|side| side.state()), upwinding.keeps_enthalpy);
        let diffused = |side: &GasState<T, D, M>| if keeps_enthalpy { side.enthalpy_form() } else { side.u };
        let jump = difference(&diffused(&outside), &diffused(&inside));
        let missed =
            entries.map(|(a, b)| b.pressure - a.pressure - self.pressure_jump(&mean, keeps_enthalpy, &jump));
        let dissipation = self.dissipate(&matrix, (&mean, n), keeps_enthalpy, (&jump, missed));
        let central = sum(&inside.flux(n), &outside.flux(n));
        absolute(each!(k => (central[k] - dissipation[k]) * 0.5), observer)
    }

    /// The state outside a pressure outlet: the back pressure where gas leaves, and the ambient gas where it enters.
    ///
    /// Entering gas has the back pressure as its total pressure. With it as the static one, the inflow could run away.
    /// The `factor` scales the ambient pressure and density.
    pub fn outlet_state<T: Real>(
        self,
        u: &[T; M],
        normal: &[f64; D],
        (ambient, factor): (&Ambient, T),
        acoustic_scale: f64,
    ) -> [T; M] {
        let mach = dot(&self.velocity(u), &normal.map(T::constant)) / self.sound_speed(u);
        let pressure = self.choking_pressure(u, mach).at_least(factor * ambient.pressure);
        let leaving = self.joined_at(u, normal, pressure);
        let entering = self.inlet_state(u, ambient.pressure, ambient.density, &normal.map(|n| -n));
        let share = smooth_step(-mach, [0.0, ENTROPY_FIX * acoustic_scale]);
        each!(k => leaving[k] + (entering[k] * factor - leaving[k]) * share)
    }

    /// The state outside a [`Condition::ChokedOutflow`]. It is `u` itself if that is supersonic.
    fn choked_state<T: Real>(self, u: &[T; M], normal: &[f64; D]) -> [T; M] {
        let mach_squared = self.mach_squared(u);
        let mach = mach_squared.if_positive(mach_squared.sqrt(), T::zeroed());
        self.joined_at(u, normal, self.choking_pressure(u, mach))
    }

    /// The pressure at which a wave has expanded `u` from this Mach number to 1. It can expand the gas no further.
    fn choking_pressure<T: Real>(self, u: &[T; M], mach: T) -> T {
        let (gamma, mach) = (self.model.gamma, mach.at_least(T::zeroed()).at_most(T::constant(1.0)));
        let mu = (gamma - 1.0) / (gamma + 1.0);
        self.pressure(u) * (mach * mu + (1.0 - mu)).pow(2.0 * gamma / (gamma - 1.0))
    }

    /// The state at this `pressure` that one wave from outside joins to `u`.
    ///
    /// It is `u` at the pressure of `u`, so a steady answer does not depend on the wave's constant γ.
    /// Upwinding ignores it in supersonic flow, unless the pressure is high enough to drive a shock in.
    fn joined_at<T: Real>(self, u: &[T; M], normal: &[f64; D], pressure: T) -> [T; M] {
        let (gamma, v, p) = (self.model.gamma, self.velocity(u), self.pressure(u));
        let mu = (gamma - 1.0) / (gamma + 1.0);
        let density = u[0] * (pressure + p * mu) / (pressure * mu + p);
        let velocity_jump = (pressure - p) / (u[0] * (pressure + p * mu) * (0.5 * (gamma + 1.0))).sqrt();
        self.state(density, each!(d => v[d] - velocity_jump * normal[d]), pressure)
    }

    /// The reservoir's gas, expanded without loss to the speed of `u`, and at most to that of sound.
    fn inlet_state<T: Real>(self, u: &[T; M], pressure: f64, density: f64, direction: &[f64; D]) -> [T; M] {
        let (at_rest, direction) = ([density, pressure], direction.map(T::constant));
        let tangent = self.model.tangent_at(at_rest);
        let sonic = T::constant(tangent.critical_sound_squared(tangent.enthalpy(at_rest)).sqrt());
        let speed = dot(&self.velocity(u), &direction).at_least(T::zeroed()).at_most(sonic);
        self.expanded(at_rest, speed.squared() * -0.5, direction.map(|e| e * speed))
    }
}

impl<T: Real, const D: usize, const M: usize> LocalGas<T, D, M> {
    /// The factor by which the pressure rises when the gas runs into something at this `speed`. It is 1 + ρ c v / p to
    /// first order, but positive however fast the gas draws away.
    fn impact(&self, speed: T, acoustic_scale: f64) -> T {
        // In very cold gas, round-off could give ρp another sign than p, so the impedance comes from p.
        let half = speed * (self.u[0] * self.stiffness()).sqrt() / self.pressure() * (0.5 * acoustic_scale);
        (half + (half.squared() + 1.0).sqrt()).squared()
    }
}
