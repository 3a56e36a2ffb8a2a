//! The diffusion on one edge, for both choices of `dissipation`.

use crate::gas::{Gas, RoeMatrix, RoeState, absolute, relative};
use crate::numbers::{Dual, EdgeLanes, JoinedBatches, Lanes, Real, Simd, dot, each, smooth_step, sum};
use crate::scheme::edges::batches::{EdgeBatch, Edges};
use crate::scheme::edges::ends::{EdgeEntry, EdgeValues, Jump};
use crate::scheme::equations::Equations;
use crate::scheme::given::regime::FlowRegime;
use crate::scheme::given::settings::{Dissipation, SchemeSettings};
use crate::scheme::smooth::{abs_from_above, smooth_max, smooth_or, smooth_saturation};
use crate::tuning::preconditioner::SUBSONIC_THETA_MACH;
use crate::tuning::scheme::{
    BACKGROUND_DAMPING, CUTOFF_MACH, ENTROPY_FIX, KINETIC_CORRECTION, REFERENCE_SPEED,
};
use crate::tuning::thin_cells::SHOCK_EDGE_MACH;

#[derive(Clone, Copy)]
pub struct Diffusion<'a, const D: usize, const M: usize> {
    pub gas: Gas<D, M>,
    pub settings: &'a SchemeSettings,
    pub regime: FlowRegime,
    pub edges: &'a Edges<D>,
    /// The mesh's velocity at each node, in a rotating frame.
    pub mesh_velocity: Option<&'a [[f64; D]]>,
}

impl<const D: usize, const M: usize> Diffusion<'_, D, M> {
    /// The mesh's velocity at the middle of each edge. The diffusion is that of an observer who moves with it.
    #[inline(always)]
    pub fn observer<T: EdgeLanes>(&self, batch: usize) -> Option<[T; D]> {
        let velocity = self.mesh_velocity?;
        Some(each!(d => self.load(batch, #[inline(always)] |EdgeBatch { nodes: [first, second], .. }| {
            each!(lane => 0.5 * (velocity[first[lane] as usize][d] + velocity[second[lane] as usize][d]))
        })))
    }

    /// Some `lanes` of this batch, and of the next if `T` holds two.
    #[inline(always)]
    fn load<T: EdgeLanes>(&self, batch: usize, lanes: impl Fn(&EdgeBatch<D>) -> Lanes) -> T {
        T::of_batches(
            batch,
            #[inline(always)]
            |batch| lanes(&self.edges.batches[batch]),
        )
    }

    #[inline(always)]
    fn normal<T: EdgeLanes>(&self, batch: usize) -> [T; D] {
        each!(d => self.load(batch, #[inline(always)] |edges| edges.normal[d]))
    }

    /// Fᵢⱼ of one batch, from the values at the nodes.
    #[inline(always)]
    pub fn flux_at<V: Simd>(&self, index: usize, values: &EdgeValues<D, M>) -> [V; M] {
        let ((mean, pressure_jump), switches) = (values.mean::<V>(), self.switches(values.ends.sensors()));
        let (_, flux) = self.flux(
            index,
            (&mean, pressure_jump, &switches),
            self.needs_kinetic_correction(index, &mean),
            #[inline(always)]
            |jump| values.jump(jump),
        );
        flux
    }

    /// The observer's Dᵢⱼ, and Fᵢⱼ. Each jump is gathered only when it is needed, so that few values wait for a register.
    #[inline(always)]
    pub fn flux<T: EdgeLanes>(
        &self,
        batch: usize,
        (mean, pressure_jump, switches): (&RoeState<T, D>, Option<T>, &[T; 2]),
        is_corrected: bool,
        jump: impl Fn(Jump) -> [T; M],
    ) -> (RoeMatrix<T>, [T; M]) {
        let missed = self.missed_pressure(mean, pressure_jump, switches[0], &jump);
        let observer = self.observer(batch);
        let mean = &mean.relative(observer);
        let correction = match is_corrected {
            true => self.kinetic_correction(
                batch,
                self.kinetic_weight(batch, mean, switches[0]),
                &relative(jump(Jump::Z), observer),
            ),
            false => [T::zeroed(); M],
        };
        let matrix = self.matrix(batch, mean, switches);
        let diffused = self.diffused(batch, switches, &jump(Jump::W), &jump(Jump::Predicted));
        let normal = self.normal(batch);
        let flux = self.gas.dissipate(
            &matrix,
            (mean, &normal),
            self.regime.keeps_enthalpy,
            (&relative(diffused, observer), missed),
        );
        (matrix, absolute(sum(&flux, &correction), observer))
    }

    /// What the mean state misses of a hot gas's jump of pressure. With it, a shock sends nothing upstream.
    #[inline(always)]
    fn missed_pressure<T: Real>(
        &self,
        mean: &RoeState<T, D>,
        pressure_jump: Option<T>,
        alpha: T,
        jump: &impl Fn(Jump) -> [T; M],
    ) -> Option<T> {
        Some(
            (pressure_jump? - self.gas.pressure_jump(mean, self.regime.keeps_enthalpy, &jump(Jump::W)))
                * alpha,
        )
    }

    /// Dᵢⱼ, and the derivative of Fᵢⱼ by one `input`: in order, the Roe mean's velocities, its enthalpy, the switches,
    /// and the numbers of the [`EdgeEntry`].
    #[inline(always)]
    pub fn flux_slope<V: Simd>(
        &self,
        batch: usize,
        values: &EdgeValues<D, M>,
        input: usize,
    ) -> (RoeMatrix<V>, [V; M]) {
        let (mean, switches) = (values.mean::<V>().0, self.switches(values.ends.sensors()));
        let is_corrected = self.needs_kinetic_correction(batch, &mean);
        let rate = |k: usize| f64::from(k == input);
        let rates = each!(k => V::constant(rate(D + 3 + k)));
        let (pressure_jump, slopes) =
            EdgeEntry::parts(EdgeEntry::moving(values.entry(), Some(EdgeEntry(rates))));
        let mean = RoeState {
            slopes,
            velocity: each!(d => Dual { value: mean.velocity[d], slope: [V::constant(rate(d))] }),
            enthalpy: Dual { value: mean.enthalpy, slope: [V::constant(rate(D))] },
        };
        let switches = each!(k => Dual { value: switches[k], slope: [V::constant(rate(D + 1 + k))] });
        let (matrix, flux) = self.flux(
            batch,
            (&mean, pressure_jump, &switches),
            is_corrected,
            #[inline(always)]
            |jump| Dual::moving(&values.jump(jump), &[V::zeroed(); M]),
        );
        let matrix = matrix.map(
            #[inline(always)]
            |entry| entry.value,
        );
        (matrix, each!(k => flux[k].slope[0]))
    }

    /// The two numbers through which the nodes' sensors act on their edge.
    #[inline(always)]
    pub fn switches<T: Real>(&self, [alpha_i, beta_i, alpha_j, beta_j]: [T; 4]) -> [T; 2] {
        match self.settings.dissipation {
            Dissipation::Roe => [smooth_or(alpha_i, alpha_j), smooth_or(beta_i, beta_j)],
            Dissipation::Rusanov => [alpha_i, alpha_j],
        }
    }

    /// The part of `jump` that is diffused: all of it at a shock, and elsewhere only a share of
    /// what the gradients do not predict, which vanishes for linear data.
    #[inline(always)]
    pub fn diffused<T: EdgeLanes>(
        &self,
        batch: usize,
        switches: &[T; 2],
        jump: &[T; M],
        predicted: &[T; M],
    ) -> [T; M] {
        let [whole, damping] = match self.settings.dissipation {
            Dissipation::Roe => {
                let damping = switches[0].complement() * self.where_damped::<T>(batch, BACKGROUND_DAMPING);
                [switches[0] + damping, -damping]
            }
            Dissipation::Rusanov => [T::constant(1.0), T::zeroed()],
        };
        each!(k => whole.mul_add(jump[k], damping * predicted[k]))
    }

    /// `value` on the edges that have the background damping, and 0 on the others.
    #[inline(always)]
    fn where_damped<T: EdgeLanes>(&self, batch: usize, value: f64) -> T {
        self.load(
            batch,
            #[inline(always)]
            |edges| each!(lane => value * f64::from(edges.is_damped[lane])),
        )
    }

    /// The diffusion matrix Dᵢⱼ of a batch of edges with the Roe means `mean`.
    #[inline(always)]
    pub fn matrix<T: EdgeLanes>(
        &self,
        batch: usize,
        mean: &RoeState<T, D>,
        switches: &[T; 2],
    ) -> RoeMatrix<T> {
        let matrix = match self.settings.dissipation {
            Dissipation::Roe => self.roe(batch, mean, switches),
            Dissipation::Rusanov => RoeMatrix::scalar(self.rusanov(batch, mean, switches)),
        };
        let mut area: T = self.load(
            batch,
            #[inline(always)]
            |edges| edges.area,
        );
        if !(self.edges.batches[batch].is_all_damped()
            && self.edges.batches[batch + T::BATCHES - 1].is_all_damped())
        {
            // In subsonic gas the detector marks no shock, and thin cells must keep their low diffusion.
            let mach_squared = dot(&mean.velocity, &mean.velocity) / self.gas.sound_squared(mean);
            area =
                area * smooth_or(smooth_step(mach_squared, SHOCK_EDGE_MACH), self.where_damped(batch, 1.0));
        }
        matrix.map(
            #[inline(always)]
            |&entry| entry * area,
        )
    }

    #[inline(always)]
    fn roe<T: EdgeLanes>(
        &self,
        batch: usize,
        mean: &RoeState<T, D>,
        &[alpha, beta]: &[T; 2],
    ) -> RoeMatrix<T> {
        let normal = self.normal(batch);
        let (speed_squared, sound_squared) =
            (dot(&mean.velocity, &mean.velocity), self.gas.sound_squared(mean));
        let fastest_squared = speed_squared + sound_squared;
        let (inverse_fastest, least_scale) = (fastest_squared.recip(), self.regime.acoustic_scale);
        // The low-Mach scaling: s where the gas is slow, and 1 where it is fast.
        let (scale, pressure_factor) = if least_scale < 1.0 {
            let reference_squared = speed_squared * REFERENCE_SPEED.squared();
            let scale = ((reference_squared + sound_squared * least_scale.squared())
                / (reference_squared + sound_squared))
                .sqrt();
            (scale, scale.recip())
        } else {
            (T::constant(1.0), T::constant(1.0))
        };
        let damping = self.load::<T>(
            batch,
            #[inline(always)]
            |edges| each!(lane => f64::from(edges.damping[lane])),
        ) * alpha.complement()
            * sound_squared
            * inverse_fastest;
        let floor_squared = (fastest_squared * ENTROPY_FIX.squared() + sound_squared * damping.squared())
            * scale.squared()
            + fastest_squared * beta.squared();
        // Without this factor, Roe's acoustic diffusion of the velocity would dominate slow flow.
        let mach = ((speed_squared + sound_squared * (CUTOFF_MACH * least_scale).squared())
            * inverse_fastest)
            .sqrt();
        self.gas.roe_matrix(mean, &normal, floor_squared, [pressure_factor, smooth_or(mach, alpha * scale)])
    }

    /// The paper's νᵢⱼ on one cell. The unit of speed is its reference λ.
    #[inline(always)]
    fn rusanov<T: EdgeLanes>(&self, batch: usize, mean: &RoeState<T, D>, alpha: &[T; 2]) -> T {
        let (shares, settings) = (&self.edges.cell_shares, self.settings);
        let (sound, h) = (
            self.gas.sound_squared(mean).sqrt(),
            T::of_batches(
                batch,
                #[inline(always)]
                |batch| shares[batch].size,
            ),
        );
        let area_squared = if D == 2 { h.squared() } else { h.squared().squared() };
        let [forward, backward]: [T; 2] = each!(end => {
            let convection = dot(&mean.velocity, &each!(d => T::of_batches(batch, #[inline(always)] |batch| shares[batch].c[end][d])));
            let convection = match settings.differentiable {
                true => abs_from_above(convection, area_squared * settings.epsilon),
                false => convection.magnitude(),
            };
            alpha[end] * (convection + sound * T::of_batches(batch, #[inline(always)] |batch| shares[batch].c_norm[end]))
        });
        match settings.differentiable {
            true => smooth_max(
                forward,
                backward,
                area_squared * h.squared() * (settings.sigma / settings.length.squared()),
            ),
            false => forward.at_least(backward),
        }
    }

    /// Dᵢⱼ with the detector raised to θ + (1 − θ) α, times the share of the jump that it then diffuses.
    ///
    /// θ is at least `subsonic_theta` in steady subsonic gas.
    #[inline(always)]
    pub fn frozen<T: EdgeLanes>(
        &self,
        batch: usize,
        mean: &RoeState<T, D>,
        sensors: [T; 4],
        [theta, subsonic_theta]: [T; 2],
    ) -> RoeMatrix<T> {
        let mach_squared = dot(&mean.velocity, &mean.velocity) / self.gas.sound_squared(mean);
        let subsonic = smooth_step(mach_squared, SUBSONIC_THETA_MACH).complement()
            * f64::from(self.regime.is_steady_roe);
        let theta = theta.at_least(subsonic * subsonic_theta) * self.where_damped::<T>(batch, 1.0);
        let [first, second] = self.switches(sensors);
        let (switches, share) = match self.settings.dissipation {
            Dissipation::Roe => ([smooth_or(first, theta), second], smooth_or(first, theta)),
            Dissipation::Rusanov => ([smooth_or(first, theta), smooth_or(second, theta)], T::constant(1.0)),
        };
        self.matrix(batch, mean, &switches).map(
            #[inline(always)]
            |&entry| entry * share,
        )
    }

    /// The weight of [`Self::kinetic_correction`] on a batch of edges.
    #[inline(always)]
    pub fn kinetic_weight<T: EdgeLanes>(&self, batch: usize, mean: &RoeState<T, D>, alpha: T) -> T {
        let speed_squared = dot(&mean.velocity, &mean.velocity);
        let fast =
            smooth_step(speed_squared / (speed_squared + self.gas.sound_squared(mean)), KINETIC_CORRECTION);
        self.load::<T>(
            batch,
            #[inline(always)]
            |edges| each!(lane => 0.5 * edges.area[lane] * f64::from(edges.is_skew[lane])),
        ) * fast.complement()
            * alpha.complement()
    }

    /// Whether the weight of the kinetic-energy correction may be other than 0 on any edge of a batch.
    #[inline(always)]
    pub fn needs_kinetic_correction<V, W: JoinedBatches<V>>(
        &self,
        batch: usize,
        mean: &RoeState<W, D>,
    ) -> bool {
        let mean = &mean.relative(self.observer(batch));
        let speed_squared = dot(&mean.velocity, &mean.velocity);
        let margin = (speed_squared + self.gas.sound_squared(mean)) * KINETIC_CORRECTION[1] - speed_squared;
        self.regime.is_steady_roe && margin.is_positive_anywhere()
    }

    /// Turns the central flux from the mean of products into the product of means of Roe's parameter vector z.
    ///
    /// That form preserves kinetic energy. The other creates it where the flow diverges, and a wall jet forms behind a
    /// stagnation point. The difference is quadratic in the jump of z, so the order is unchanged.
    #[inline(always)]
    pub fn kinetic_correction<T: EdgeLanes>(&self, batch: usize, weight: T, z_jump: &[T; M]) -> [T; M] {
        let divergence = dot(&self.normal(batch), &self.gas.momentum(z_jump)) * weight;
        each!(k => z_jump[k] * divergence)
    }

    /// The change of w when the state changes by `du`.
    #[inline(always)]
    pub fn diffused_change<T: Real>(&self, state: &RoeState<T, D>, du: &[T; M]) -> [T; M] {
        if self.regime.keeps_enthalpy { self.gas.enthalpy_form_change(state, du) } else { *du }
    }
}

impl SchemeSettings {
    /// Joins two detectors into one that is at least each, and at most 1, where the mesh size is `h`.
    #[inline(always)]
    pub(in crate::scheme) fn join_detectors<T: Real>(&self, a: T, b: T, h: f64) -> T {
        match (self.dissipation, self.differentiable) {
            (Dissipation::Roe, _) => smooth_or(a, b),
            (Dissipation::Rusanov, true) => {
                smooth_saturation(smooth_max(a, b, T::constant(self.sigma * (h / self.length).squared())))
            }
            (Dissipation::Rusanov, false) => a.at_least(b),
        }
    }
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    #[inline(always)]
    pub(in crate::scheme) fn diffusion(&self) -> Diffusion<'_, D, M> {
        Diffusion {
            gas: self.parameters.gas,
            settings: &self.parameters.settings,
            regime: self.parameters.regime,
            edges: &self.discretisation.edges,
            mesh_velocity: self.frame().map(|frame| &frame.velocity[..]),
        }
    }
}
