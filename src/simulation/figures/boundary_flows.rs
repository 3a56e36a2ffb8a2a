//! What passes through each boundary, and the force on it.

use super::loads::{BoundaryFlow, Loads, MeanGas};
use crate::fem::{FacePiece, Geometry, Patch};
use crate::gas::Condition;
use crate::numbers::{add_scaled, cross, difference, dot, each, in_space, norm, plate_length, scaled};
use crate::parallel::{Part, World};
use crate::simulation::input::data::CaseData;
use crate::solver::BoundaryValues;
use bytemuck::{Pod, Zeroable};

/// A boundary that passes less than this share of the reference mass flux counts as closed.
const CLOSED: f64 = 1e-9;

/// Dimensionless, and flat so that one reduction serves.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BoundarySums {
    pub area: f64,
    mass: f64,
    energy: f64,
    /// Mass flow in either direction.
    gross_flow: f64,
    /// Of the values of a [`MeanGas`].
    gas_by_area: [f64; 5],
    gas_by_gross_flow: [f64; 5],
    momentum: [f64; 3],
    /// ∫ sᵏ dS over the wetted area, where s runs along the reference stream.
    wetted: [f64; 3],
    force: [f64; 3],
    moment: [f64; 3],
    normal: [f64; 3],
    normal_moment: [f64; 3],
}

impl BoundarySums {
    pub const COUNT: usize = size_of::<Self>() / size_of::<f64>();

    pub fn numbers(self) -> [f64; Self::COUNT] {
        bytemuck::cast(self)
    }

    pub fn of_numbers(numbers: [f64; Self::COUNT]) -> Self {
        bytemuck::cast(numbers)
    }
}

/// A patch as the scheme sees it, and its faces as they lie in the mesh. The two differ on a periodic boundary.
#[derive(Clone, Copy, Default)]
pub struct PatchMeasure {
    pub boundary: usize,
    pub scheme_normal: [f64; 3],
    pub(super) area: f64,
    /// ∫ n dS and ∫ x × n dS.
    normal: [f64; 3],
    normal_moment: [f64; 3],
    /// Of its last piece.
    position: [f64; 3],
}

impl PatchMeasure {
    pub fn new(boundary: u32, scheme_normal: [f64; 3]) -> Self {
        PatchMeasure { boundary: boundary as usize, scheme_normal, ..Self::default() }
    }

    pub fn add(&mut self, position: &[f64; 3], normal: &[f64; 3], is_axisymmetric: bool) {
        (self.area, self.position) = (self.area + norm(normal), *position);
        if is_axisymmetric {
            // All else cancels round the axis.
            self.normal[0] += normal[0];
        } else {
            add_scaled(&mut self.normal, 1.0, normal);
            add_scaled(&mut self.normal_moment, 1.0, &cross(position, normal));
        }
    }
}

/// Sums values on the patches over each boundary.
pub struct BoundaryIntegrator<'a, const D: usize, const M: usize> {
    pub(super) data: &'a CaseData<D, M>,
    world: World,
    pub patches: Vec<PatchMeasure>,
}

impl<'a, const D: usize, const M: usize> BoundaryIntegrator<'a, D, M> {
    pub fn new(data: &'a CaseData<D, M>, part: &Part<D>, geometry: &Geometry<D>) -> Self {
        let patches = &geometry.patches;
        let mut measures: Vec<_> =
            patches.iter().map(|patch| PatchMeasure::new(patch.boundary, in_space(&patch.normal))).collect();
        for FacePiece { patch: piece, position, normal } in Patch::pieces(part) {
            measures[piece.index_in(patches)].add(
                &in_space(&position),
                &in_space(&normal),
                part.is_axisymmetric,
            );
        }
        BoundaryIntegrator { data, world: part.halo.world(), patches: measures }
    }

    /// Collective.
    pub fn loads(&self, values: &BoundaryValues) -> Loads {
        self.loads_of(&self.sums(values))
    }

    pub fn loads_of(&self, sums: &[BoundarySums]) -> Loads {
        Loads::of(&self.data.case, &self.data.vehicle, sums.iter().map(|&sums| self.flow(sums)).collect())
    }

    /// The sums over each boundary, in the mesh's order. Collective.
    pub fn sums(&self, values: &BoundaryValues) -> Vec<BoundarySums> {
        let measure = |(boundary, [position, normal]): &(u32, [[f64; 3]; 2])| {
            let mut measure = PatchMeasure::new(*boundary, *normal);
            measure.add(position, normal, self.data.case.is_axisymmetric());
            measure
        };
        let coarse =
            values.coarse_patches.as_ref().map(|patches| Vec::from_iter(patches.iter().map(measure)));
        let mut sums = vec![[0.0; BoundarySums::COUNT]; self.data.boundaries.len()];
        for (patch, [u, flux]) in coarse.as_ref().unwrap_or(&self.patches).iter().zip(values.by_patch::<M>())
        {
            add_scaled(&mut sums[patch.boundary], 1.0, &self.share(patch, u, flux).numbers());
        }
        self.world.sum_each(sums.as_flattened_mut());
        sums.into_iter().map(BoundarySums::of_numbers).collect()
    }

    /// One patch's share of the sums, with this state and flux.
    pub fn share(&self, patch: &PatchMeasure, u: &[f64; M], flux: &[f64; M]) -> BoundarySums {
        let (gas, pressure, normal) =
            (self.data.units.gas, self.pressure(patch, u, flux), &patch.scheme_normal);
        let velocity = in_space(&gas.velocity(u));
        let [total_pressure, total_temperature] = gas.at_rest(u);
        let values = [
            total_pressure,
            pressure,
            gas.mach(u),
            total_temperature,
            norm(&cross(&velocity, normal)).atan2(dot(&velocity, normal).abs()),
        ];
        let carried = difference(&in_space(&gas.momentum(flux)), &scaled(normal, pressure));
        let (stream, centre) = self
            .data
            .case
            .reference
            .map_or(([0.0; 3], [0.0; 3]), |found| (found.wind.aft, found.moment_centre));
        let station = dot(&difference(&patch.position, &centre), &stream);
        BoundarySums {
            area: patch.area,
            mass: flux[0],
            energy: flux[M - 1],
            gross_flow: flux[0].abs(),
            gas_by_area: scaled(&values, patch.area),
            gas_by_gross_flow: scaled(&values, flux[0].abs()),
            // The radial part cancels round the axis.
            momentum: each!(d => if d > 0 && self.data.case.is_axisymmetric() { 0.0 } else { carried[d] }),
            wetted: scaled(&[1.0, station, station * station], norm(&cross(normal, &stream))),
            force: scaled(&patch.normal, pressure),
            moment: scaled(&patch.normal_moment, pressure),
            normal: patch.normal,
            normal_moment: patch.normal_moment,
        }
    }

    /// The pressure that gives a patch's force. On a closed boundary it is that of the scheme's flux.
    pub(super) fn pressure(&self, patch: &PatchMeasure, u: &[f64; M], flux: &[f64; M]) -> f64 {
        let (gas, normal) = (self.data.units.gas, &patch.scheme_normal);
        match self.data.boundaries[patch.boundary].1.is_closed() {
            true => dot(&in_space(&gas.momentum(flux)), normal) / dot(normal, normal),
            false => gas.pressure(u),
        }
    }

    /// For each owned node, the mean pressure on its walls over its own, or 1 if it has none.
    pub fn wall_compression(
        &self,
        geometry: &Geometry<D>,
        conditions: &[Condition<D, M>],
        values: &BoundaryValues,
    ) -> Vec<f64> {
        let mut sums = vec![[0.0; 2]; geometry.owned()];
        let patches = geometry.patches.iter().zip(&self.patches).zip(conditions);
        for (((patch, measure), condition), [u, flux]) in patches.zip(values.by_patch::<M>()) {
            if condition.is_wall() {
                let pressures = [self.pressure(measure, u, flux), self.data.units.gas.pressure(u)];
                add_scaled(&mut sums[patch.node as usize], measure.area, &pressures);
            }
        }
        sums.iter().map(|&[borne, own]| if own > 0.0 { borne / own } else { 1.0 }).collect()
    }

    fn flow(&self, sums: BoundarySums) -> BoundaryFlow {
        let units = self.data.units;
        let [total_pressure, pressure, mach, total_temperature, angle] =
            match sums.gross_flow > CLOSED * sums.area {
                true => sums.gas_by_gross_flow.map(|sum| sum / sums.gross_flow),
                false => sums.gas_by_area.map(|sum| sum / sums.area.max(f64::MIN_POSITIVE)),
            };
        let [_, mean, mean_square] = sums.wetted.map(|sum| sum / sums.wetted[0].max(f64::MIN_POSITIVE));
        BoundaryFlow {
            area: sums.area,
            mass_flow: sums.mass * units.density * units.speed,
            energy_flow: sums.energy * units.pressure() * units.speed,
            force: scaled(&sums.force, units.pressure()),
            moment: scaled(&sums.moment, units.pressure()),
            normal: sums.normal,
            normal_moment: sums.normal_moment,
            momentum_flow: scaled(&sums.momentum, units.pressure()),
            mean: MeanGas {
                total_pressure: total_pressure * units.pressure(),
                pressure: pressure * units.pressure(),
                mach,
                total_temperature: total_temperature * units.speed * units.speed,
                flow_angle: angle.to_degrees(),
            },
            wetted: [sums.wetted[0], plate_length(mean_square - mean * mean)],
        }
    }
}
