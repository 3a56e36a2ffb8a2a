//! The default strategy.

use super::driver::{Goal, Pilot, Start};
use super::equations::Equations;
use super::events::{Phase, Saved};
use super::settings::Settings;
use crate::numbers::{add_scaled, difference, dot, knob, norm, scaled};
use crate::petsc::LinearSolve;

pub struct Adaptive {
    phase: Phase,
    cfl: f64,
    background: f64,
    /// Added to 1/CFL at each node.
    brake: Vec<f64>,
    slow_iterations: f64,
    picard_target: f64,
    reference: f64,
    shift: Vec<f64>,
    peak: f64,
}

impl Adaptive {
    pub fn new<const D: usize, const M: usize>(
        settings: &Settings,
        equations: &Equations<D, M>,
        goal: &Goal,
        start: Start,
    ) -> Self {
        let (phase, cfl, background) = match start {
            Start::Cold => (Phase::Picard, knob("CFL0", 10.0), 1.0),
            Start::Warm => (Phase::Newton, knob("CFLW", 30.0), knob("SW", 0.0)),
            Start::Close => (Phase::Newton, 1e6, 0.0),
        };
        Adaptive {
            phase,
            cfl,
            background,
            brake: vec![0.0; equations.u.len()],
            slow_iterations: 0.0,
            picard_target: knob("PTOL", settings.picard_tolerance),
            reference: goal.reference,
            shift: Vec::new(),
            peak: 0.0,
        }
    }

    /// Shortens the step at each node where it changes density or pressure too much.
    fn limit<const D: usize, const M: usize>(
        &mut self,
        equations: &Equations<D, M>,
        base: &[[f64; M]],
        step: &mut [[f64; M]],
    ) -> f64 {
        let gas = equations.scheme.gas;
        let (fall, rise) = (knob("FALL", 0.5), knob("RISE", 3.0));
        let (brake0, brake_up, brake_down) =
            (knob("BRAKE0", 0.1), knob("BRAKEUP", 2.0), knob("BRAKEDOWN", 0.5));
        let mut hit = vec![0.0; equations.scheme.geometry.halo.nodes()];
        let mut count = 0.0;
        for (node, (u, step)) in base.iter().zip(step.iter_mut()).enumerate() {
            let pressure = gas.pressure(u);
            let mut length = 1.0;
            loop {
                let next = difference(u, &scaled(step, length));
                if [next[0] / u[0], gas.pressure(&next) / pressure]
                    .iter()
                    .all(|ratio| (fall..=rise).contains(ratio))
                {
                    break;
                }
                length *= 0.7;
                if length < 1e-6 {
                    length = 0.0;
                    *step = [0.0; M];
                    break;
                }
            }
            if length < 1.0 {
                *step = scaled(step, length);
                count += 1.0;
                if length < knob("HITLEN", 0.6) {
                    hit[node] = 1.0;
                }
            }
        }
        let geometry = &equations.scheme.geometry;
        geometry.halo.exchange(&mut hit);
        for (node, brake) in self.brake.iter_mut().enumerate() {
            let near = hit[node] > 0.0
                || geometry.links(node).any(|link| hit[geometry.neighbour[link] as usize] > 0.0);
            *brake = if near { (*brake * brake_up).max(brake0).min(10.0) } else { *brake * brake_down };
        }
        equations.world().sum(count)
    }

    fn unsteady_norm<const D: usize, const M: usize>(
        &self,
        equations: &Equations<D, M>,
        step: &[[f64; M]],
        length: f64,
    ) -> f64 {
        if !equations.norm.is_finite() {
            return f64::INFINITY;
        }
        let mut total = 0.0;
        for ((residual, step), shift) in equations.residual.iter().zip(step).zip(&self.shift) {
            let mut row = *residual;
            add_scaled(&mut row, -shift * length, step);
            total += dot(&row, &row);
        }
        equations.world().sum(total).sqrt()
    }

    fn brake_worst<const D: usize, const M: usize>(&mut self, equations: &Equations<D, M>) {
        let geometry = &equations.scheme.geometry;
        let mut size: Vec<f64> = equations.residual.iter().map(norm).collect();
        let threshold = knob("WORST", 0.2) * equations.world().max(size.iter().copied().fold(0.0, f64::max));
        size.resize(geometry.halo.nodes(), 0.0);
        geometry.halo.exchange(&mut size);
        let strength = knob("STALLBRAKE", 0.1);
        for (node, brake) in self.brake.iter_mut().enumerate() {
            if size[node] > threshold
                || geometry.links(node).any(|link| size[geometry.neighbour[link] as usize] > threshold)
            {
                *brake = (*brake * 3.0).max(strength).min(10.0);
            }
        }
    }
}

impl<const D: usize, const M: usize> Pilot<D, M> for Adaptive {
    fn phase(&self) -> Phase {
        self.phase
    }

    fn take_over(&mut self, equations: &mut Equations<D, M>) {
        if equations.scheme.background != self.background {
            equations.scheme.background = self.background;
            equations.evaluate();
        }
    }

    fn shift(&mut self, equations: &Equations<D, M>, shift: &mut [f64]) -> f64 {
        let gas = equations.scheme.gas;
        for ((shift, u), brake) in shift.iter_mut().zip(&equations.u).zip(&self.brake) {
            *shift = (norm(&gas.velocity(u)) + gas.sound_speed(u)) * (1.0 / self.cfl + brake);
        }
        self.shift = shift.to_vec();
        self.cfl
    }

    fn advance(
        &mut self,
        equations: &mut Equations<D, M>,
        base: &[[f64; M]],
        step: &mut [[f64; M]],
        solve: LinearSolve,
    ) -> f64 {
        let before = equations.norm;
        let limited = self.limit(equations, base, step);
        let allowance = if self.phase == Phase::Picard { knob("PALLOW", 3.0) } else { knob("ALLOW", 1.2) };
        let mut length = 1.0;
        loop {
            equations.try_step(base, step, length);
            if self.unsteady_norm(equations, step, length) <= allowance * before {
                break;
            }
            length *= 0.5;
            if length < 0.1 {
                length = 0.0;
                step.fill([0.0; M]);
                equations.try_step(base, step, 0.0);
                break;
            }
        }
        step.iter_mut().for_each(|step| *step = scaled(step, length));
        let is_poor = !solve.converged && !(solve.residual < knob("POOR", 0.5) * before);
        self.cfl = if length == 0.0 {
            self.cfl.min(1e3) * 0.2
        } else if length < 1.0 || is_poor {
            self.cfl.min(knob("CFLCUT", 1e3)) * 0.5
        } else if solve.converged {
            (self.cfl * knob("GROW", 3.0)).min(1e12)
        } else {
            self.cfl
        };
        if knob("DEBUG", 0.0) > 0.0 {
            let worst = (0..base.len())
                .max_by(|&a, &b| norm(&equations.residual[a]).total_cmp(&norm(&equations.residual[b])))
                .unwrap();
            eprintln!(
                "   limited {limited} s {} lin {:.2} worst {:.2} at {:.3?} braked {}",
                self.background,
                solve.residual / before,
                norm(&equations.residual[worst]) / equations.norm,
                equations.scheme.geometry.position[worst],
                self.brake.iter().filter(|&&b| b > 0.01).count()
            );
        }
        self.peak = self.peak.max(before);
        if self.phase == Phase::Picard {
            self.slow_iterations = if equations.norm > 0.9 * before && limited == 0.0 && self.cfl > 1e3 {
                self.slow_iterations + 1.0
            } else {
                0.0
            };
            if equations.norm < self.picard_target * self.peak
                || self.slow_iterations >= 3.0
                || equations.norm <= equations.noise
            {
                (self.phase, self.background, self.slow_iterations) = (Phase::Newton, knob("S0", 0.0), 0.0);
                self.cfl = self.cfl.min(knob("CFLN", 30.0));
            }
        } else if self.background > 0.0 {
            if length == 1.0 {
                self.background *= knob("SDROP", 0.3);
                if self.background < knob("SMIN", 0.02) {
                    self.background = 0.0;
                }
            }
        } else {
            self.slow_iterations = if equations.norm > 0.5 * before
                && equations.norm < knob("STALLBELOW", 1e-2) * self.reference
            {
                self.slow_iterations + 1.0
            } else {
                0.0
            };
            if self.slow_iterations >= knob("STALLN", 2.0) {
                self.slow_iterations = 0.0;
                self.brake_worst(equations);
            }
        }
        self.take_over(equations);
        length
    }

    fn is_on_final_scheme(&self) -> bool {
        self.background == 0.0
    }

    fn recover(&mut self) -> bool {
        self.cfl = self.cfl.min(100.0) * 0.1;
        self.cfl > 1e-4
    }

    fn save(&self, saved: &mut Saved) {
        saved.set_scalars([
            ("adaptive_newton", f64::from(self.phase == Phase::Newton)),
            ("adaptive_cfl", self.cfl),
            ("adaptive_background", self.background),
            ("adaptive_slow_iterations", self.slow_iterations),
            ("adaptive_peak", self.peak),
        ]);
        saved.set_field("adaptive_brake", self.brake.iter().map(|&brake| [brake]));
    }

    fn restore(&mut self, saved: &Saved) {
        if let Some(brake) = saved.field::<1>("adaptive_brake") {
            self.brake = brake.as_flattened().to_vec();
            self.phase = if saved.scalar("adaptive_newton") > 0.0 { Phase::Newton } else { Phase::Picard };
            [self.cfl, self.background, self.slow_iterations, self.peak] =
                ["cfl", "background", "slow_iterations", "peak"]
                    .map(|name| saved.scalar(&format!("adaptive_{name}")));
        }
    }
}
