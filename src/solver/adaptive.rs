//! The default strategy.

use super::driver::{Goal, Pilot, Plan, Start};
use super::equations::Equations;
use super::events::{Phase, Saved};
use super::local::relax_trouble;
use super::settings::Settings;
use crate::numbers::{add_scaled, difference, dot, knob, norm, scaled};
use crate::petsc::LinearSolve;

pub struct Adaptive {
    start: Start,
    phase: Phase,
    cfl: f64,
    background: f64,
    thickening: f64,
    slow_iterations: f64,
    picard_target: f64,
    goal: Goal,
    peak: f64,
    /// How far the last residual lay from the linear model's, relative to the residual before.
    misfit: f64,
    gain: f64,
    factored_cfl: f64,
    best: f64,
    q: f64,
    is_sharp: bool,
    fresh: bool,
    since_best: f64,
}

fn speed<const D: usize, const M: usize>(gas: crate::gas::Gas<D, M>, u: &[f64; M]) -> f64 {
    norm(&gas.velocity(u)) + gas.sound_speed(u)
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
            Start::Warm if knob("WARMP", 0.0) > 0.0 => (Phase::Picard, knob("CFLW", 30.0), 1.0),
            Start::Warm => (Phase::Newton, knob("CFLW", 30.0), knob("SW", 0.0)),
            Start::Close => (Phase::Newton, 1e6, 0.0),
            Start::Local => (Phase::Newton, knob("CFLL", 10.0), equations.scheme.background),
        };
        Adaptive {
            start,
            phase,
            cfl,
            background,
            thickening: equations.scheme.thickening,
            slow_iterations: 0.0,
            picard_target: knob("PTOL", settings.picard_tolerance),
            goal: *goal,
            peak: 0.0,
            misfit: 1.0,
            gain: 1.0,
            factored_cfl: 0.0,
            best: f64::INFINITY,
            q: equations.scheme.settings.q,
            is_sharp: true,
            fresh: matches!(start, Start::Cold | Start::Warm),
            since_best: 0.0,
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
        let mut shortest = 1.0_f64;
        for (u, step) in base.iter().zip(step.iter_mut()) {
            let pressure = gas.pressure(u);
            let mut length = 1.0;
            loop {
                let next = difference(u, step);
                if (fall * u[0]..=rise * u[0]).contains(&next[0])
                    && (fall * pressure..=rise * pressure).contains(&gas.pressure(&next))
                {
                    break;
                }
                length *= 0.7;
                *step = scaled(step, 0.7);
                if length < 1e-6 {
                    *step = [0.0; M];
                    break;
                }
            }
            shortest = shortest.min(length);
        }
        equations.world().min(shortest)
    }

    fn unsteady_norm<const D: usize, const M: usize>(
        &self,
        equations: &Equations<D, M>,
        base: &[[f64; M]],
    ) -> f64 {
        if !equations.norm.is_finite() || self.cfl > 1e5 {
            return equations.norm;
        }
        let mut total = 0.0;
        for ((residual, u), base) in equations.residual.iter().zip(&equations.u).zip(base) {
            let mut row = *residual;
            add_scaled(&mut row, speed(equations.scheme.gas, base) / self.cfl, &difference(u, base));
            total += dot(&row, &row);
        }
        equations.world().sum(total).sqrt()
    }
}

impl<const D: usize, const M: usize> Pilot<D, M> for Adaptive {
    fn phase(&self) -> Phase {
        self.phase
    }

    fn take_over(&mut self, equations: &mut Equations<D, M>) {
        if std::mem::take(&mut self.fresh) && knob("Q0", 99.0) < self.q {
            equations.scheme.settings.q = knob("Q0", 99.0);
            equations.evaluate();
            self.is_sharp = false;
        }
        if (equations.scheme.background, equations.scheme.thickening) != (self.background, self.thickening) {
            (equations.scheme.background, equations.scheme.thickening) = (self.background, self.thickening);
            equations.evaluate();
            self.misfit = 1.0;
        }
    }

    fn plan(&mut self, equations: &Equations<D, M>, shift: &mut [f64]) -> Plan {
        for (shift, u) in shift.iter_mut().zip(&equations.u) {
            *shift = speed(equations.scheme.gas, u) / self.cfl;
        }
        let loosest = if self.phase == Phase::Picard {
            knob("PRTOL", 0.1)
        } else if self.start == Start::Local {
            knob("LRTOL", 0.1)
        } else {
            knob("RTOL", 0.1)
        };
        let needed = 0.5 * self.goal.tolerance * self.goal.reference / equations.norm;
        let linear_tolerance =
            (self.misfit * knob("EW", 1.0)).max(knob("RTOLMIN", 0.01)).min(loosest).max(needed.min(0.3));
        let keeps_preconditioner =
            self.misfit < knob("KEEPPC", 0.05) && self.factored_cfl > knob("KEEPCFL", 1e3);
        if !keeps_preconditioner {
            self.factored_cfl = self.cfl;
        }
        Plan { cfl: self.cfl, linear_tolerance, keeps_preconditioner }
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
        let is_local = self.start == Start::Local;
        let allowance = if self.phase == Phase::Picard {
            knob("PALLOW", 3.0)
        } else if is_local {
            knob("LALLOW", 1.2)
        } else {
            knob("ALLOW", 1.5)
        };
        let mut length = 1.0;
        let mut relaxations = knob("LTRIES", 1.0);
        let mut reached;
        loop {
            equations.try_step(base, step, length);
            reached = self.unsteady_norm(equations, base);
            if length == 1.0 {
                self.misfit = (reached - solve.residual).abs() / before;
            }
            let wanted = (knob("LWHEN", 0.4) * before).max(knob("LLIN", 1.5) * solve.residual);
            if !is_local
                && (self.phase == Phase::Newton || knob("LPICARD", 0.0) > 0.0)
                && relaxations > 0.0
                && reached > wanted
                && reached < knob("LUPTO", 10.0) * before
            {
                relaxations -= 1.0;
                let effort = (1.0 + knob("EFFORT", 0.5) * self.since_best).min(5.0);
                if relax_trouble(equations, knob("LGOOD", 1.0) * solve.residual, effort) {
                    reached = self.unsteady_norm(equations, base);
                }
            }
            if reached <= allowance * before {
                break;
            }
            length *= 0.5;
            if length < 0.1 {
                length = 0.0;
                equations.start_from(base);
                break;
            }
        }
        equations.settle(base, step);
        let is_poor = !solve.converged && !(solve.residual < knob("POOR", 0.5) * before);
        self.gain = equations.norm / before;
        let cfl_cut = if is_local { knob("LCFLCUT", 30.0) } else { knob("CFLCUT", 1e3) };
        self.cfl = if length == 0.0 {
            self.cfl.min(cfl_cut) * 0.2
        } else if length == 0.5
            && !is_local
            && !is_poor
            && self.phase == Phase::Newton
            && self.gain < knob("HALFOK", 0.0)
        {
            self.cfl * knob("HALFGROW", 1.0)
        } else if length < 1.0
            || is_poor
            || limited < knob("VIOLENT", 0.3)
            || reached > knob("CUTAT", 9.0) * before
            || (is_local && reached > knob("LCUTAT", 0.8) * before)
        {
            self.cfl.min(cfl_cut) * 0.5
        } else if limited < 1.0 && knob("HOLD", 1.0) > 0.0 {
            self.cfl
        } else {
            (self.cfl * knob("GROW", 3.0).max(knob("GROWG", 0.0) / self.gain)).min(1e12)
        };
        if knob("DEBUG", 0.0) > 0.0 && !is_local {
            let worst = (0..base.len())
                .max_by(|&a, &b| norm(&equations.residual[a]).total_cmp(&norm(&equations.residual[b])))
                .unwrap();
            eprintln!(
                "   lim {limited:.2} s {:.2} t {:.2} lin {:.2} mis {:.2} worst {:.2} at {:.3?}",
                self.background,
                self.thickening,
                solve.residual / before,
                self.misfit,
                norm(&equations.residual[worst]) / equations.norm,
                equations.scheme.geometry.position[worst]
            );
        }
        if is_local {
            return length;
        }
        self.peak = self.peak.max(before);
        if self.phase == Phase::Newton && length == 1.0 && equations.scheme.settings.q < self.q {
            equations.scheme.settings.q = (equations.scheme.settings.q * knob("QGROW", 2.0)).min(self.q);
            equations.evaluate();
            self.misfit = 1.0;
            self.best = f64::INFINITY;
        }
        self.is_sharp = equations.scheme.settings.q >= self.q;
        if self.phase == Phase::Picard {
            if limited < knob("THICKAT", 0.0) {
                self.thickening = knob("THICK", 1.0);
            }
            self.slow_iterations = if equations.norm > 0.9 * before && limited == 1.0 && self.cfl > 1e3 {
                self.slow_iterations + 1.0
            } else {
                0.0
            };
            if equations.norm < self.picard_target * self.peak
                || self.slow_iterations >= 3.0
                || equations.norm <= equations.noise
            {
                (self.phase, self.background, self.slow_iterations) = (Phase::Newton, knob("S0", 0.0), 0.0);
                self.thickening *= knob("SDROP", 0.3);
                self.cfl = self.cfl.min(knob("CFLN", 30.0));
            }
        } else if self.background > 0.0 || self.thickening > 0.0 {
            if length == 1.0 && self.gain < knob("SGAIN", 9.0) {
                for share in [&mut self.background, &mut self.thickening] {
                    *share *= knob("SDROP", 0.3);
                    if *share < knob("SMIN", 0.02) {
                        *share = 0.0;
                    }
                }
            }
        } else if equations.norm < 0.5 * self.best {
            (self.best, self.since_best) = (equations.norm, 0.0);
        } else {
            self.since_best += 1.0;
            if self.since_best > knob("RESCUE", 999.0) {
                (self.background, self.since_best, self.best) = (knob("RESCUES", 0.3), 0.0, f64::INFINITY);
                self.cfl = self.cfl.clamp(30.0, 1000.0);
            }
        }
        self.take_over(equations);
        length
    }

    fn is_on_final_scheme(&self) -> bool {
        self.start == Start::Local
            || (self.goal.tolerance > 1e-4 && knob("CLOW", 0.0) > 0.0)
            || (self.background == 0.0 && self.thickening == 0.0 && self.is_sharp)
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
    }

    fn restore(&mut self, saved: &Saved) {
        if saved.scalars.contains_key("adaptive_cfl") {
            self.phase = if saved.scalar("adaptive_newton") > 0.0 { Phase::Newton } else { Phase::Picard };
            [self.cfl, self.background, self.slow_iterations, self.peak] =
                ["cfl", "background", "slow_iterations", "peak"]
                    .map(|name| saved.scalar(&format!("adaptive_{name}")));
        }
    }
}
