use super::{
    ApproximateJacobian, Conditions, Discretisation, Dissipation, Evaluation, FlowRegime, JacobianStorage,
    Linearisation, Parameters, SchemeSettings,
};
use crate::fem::Assembly;
use crate::fem::tests::{boxes, seeded};
use crate::gas::{Condition, Gas, GasModel};
use crate::numbers::{add_scaled, difference, norm};
use proptest::collection::vec;
use proptest::prelude::*;

/// Both diffusions with no fade, then the published one without regularisation.
fn strict_settings() -> [SchemeSettings; 3] {
    let rusanov = SchemeSettings::defaults(Dissipation::Rusanov, true);
    [
        SchemeSettings { fade: 0.0, ..SchemeSettings::defaults(Dissipation::Roe, true) },
        rusanov.clone(),
        SchemeSettings { differentiable: false, ..rusanov },
    ]
}

/// Each sample mesh, discretised for each of the strict settings.
fn schemes<const D: usize>(periodic: usize) -> impl Iterator<Item = (Discretisation<D>, SchemeSettings)> {
    boxes::<D>(3, periodic).flat_map(|(part, Assembly { geometry, .. })| {
        strict_settings().map(|settings| {
            (
                Discretisation::new(Assembly::new(&part, geometry.order, settings.formulation(true)), &part),
                settings,
            )
        })
    })
}

/// With walls all round, and this density, velocity and pressure at each node.
fn evaluate<'a, const D: usize, const M: usize>(
    discretisation: &'a Discretisation<D>,
    settings: &SchemeSettings,
    flow: impl Fn(usize) -> (f64, [f64; D], f64),
) -> Evaluation<'a, D, M> {
    let (gas, geometry) = (Gas::new(GasModel::ideal(1.4)), discretisation.geometry());
    let conditions =
        Conditions::new(gas, geometry, vec![Condition::Wall; geometry.patches.len()], Vec::new());
    let state: Vec<_> = (0..geometry.owned()).map(flow).map(|(rho, v, p)| gas.state(rho, v, p)).collect();
    Evaluation::new(
        discretisation,
        Parameters::new(gas, settings.clone(), FlowRegime::GENERAL, conditions),
        &state,
    )
}

/// The detector of a gas at rest, with this density at each node.
fn detector_of<const D: usize, const M: usize>(
    discretisation: &Discretisation<D>,
    settings: &SchemeSettings,
    density: &[f64],
) -> Vec<f64> {
    evaluate::<D, M>(discretisation, settings, |node| (density[node], [0.0; D], 1.0)).detector().collect()
}

fn check_extrema<const D: usize, const M: usize>(noise: &[f64], amplitude: f64) {
    for (scheme, settings) in schemes::<D>(1) {
        let density: Vec<_> =
            noise[..scheme.geometry().owned()].iter().map(|x| 1.0 + amplitude * x).collect();
        let (detector, geometry) = (detector_of::<D, M>(&scheme, &settings, &density), scheme.geometry());
        for (node, &alpha) in detector.iter().enumerate() {
            let rises = || {
                geometry.links(node).map(|link| density[geometry.neighbour[link] as usize] - density[node])
            };
            let is_extremum = rises().all(|rise| rise >= 0.0) || rises().all(|rise| rise <= 0.0);
            let least = if is_extremum { 1.0 - 1e-12 } else { 0.0 };
            assert!((least..=1.0 + 1e-12).contains(&alpha), "{alpha} with {:?}", settings);
        }
    }
}

fn check_linear_data<const D: usize, const M: usize>(slope: [f64; 3]) {
    for (scheme, mut settings) in schemes::<D>(0) {
        let linear = |x: &[f64; D]| 1.0 + (0..D).map(|k| slope[k] * (x[k] - 0.5)).sum::<f64>();
        let density: Vec<_> = scheme.geometry().position.iter().map(linear).collect();
        // With q = 1 no power hides what the regularisation leaves.
        for (q, most) in [(settings.q, 1e-9), (1.0, 1e-2)] {
            settings.q = q;
            let most = if settings.differentiable { most } else { 1e-4 };
            for (node, alpha) in detector_of::<D, M>(&scheme, &settings, &density).into_iter().enumerate() {
                assert!(!scheme.geometry().is_interior(node) || alpha < most, "{alpha} with {:?}", settings);
            }
        }
    }
}

/// Σᵢ of the rows must be Σᵢ mᵢ u̇ᵢ, whatever the detector.
fn check_blended_mass<const D: usize, const M: usize>(noise: &[f64]) {
    for (scheme, settings) in schemes::<D>(1) {
        let equations = evaluate::<D, M>(&scheme, &settings, |_| (1.0, [0.0; D], 1.0)).equations;
        let rate = |node: usize| std::array::from_fn(|k| noise[node + k + 1]);
        let (mut balance, mut blending) = ([0.0; M], 0.0);
        for (node, &mass) in scheme.geometry().mass.iter().enumerate() {
            let mut blended = equations.mass_row(node, rate, |j| noise[j].abs());
            let mut lumped = equations.mass_row(node, rate, |_| 1.0);
            [&mut blended, &mut lumped].into_iter().for_each(|row| add_scaled(row, -mass, &rate(node)));
            assert!(norm(&lumped) < 1e-14, "a detector of 1 lumps the mass");
            add_scaled(&mut balance, 1.0, &blended);
            blending += norm(&blended);
        }
        assert!(norm(&balance) < 1e-13 * blending, "{balance:?} is lost with {:?}", settings);
    }
}

/// On faint ripples, the published scheme's Jacobian is its approximate Jacobian plus the detector's response.
fn check_coupling<const D: usize, const M: usize>(noise: &[f64]) {
    for (scheme, mut settings) in schemes::<D>(1).filter(|(_, settings)| !settings.differentiable) {
        let owned = scheme.geometry().owned();
        let ripple = |index: usize| 1.0 + 1e-4 * noise[index];
        let vector: Vec<[f64; M]> =
            (0..owned).map(|node| std::array::from_fn(|k| noise[node + 3 * k + 1])).collect();
        settings.q = 2.0;
        let evaluation =
            evaluate::<D, M>(&scheme, &settings, |node| (ripple(node), [0.3; D], ripple(127 - node)));
        // A heavy diagonal makes the incomplete factors all but exact.
        let (shift, mut storage, mut product) =
            (vec![100.0; owned], JacobianStorage::new(&evaluation), vector.clone());
        let mut jacobian = Linearisation::new(&evaluation, &mut storage);
        jacobian.multiply(&shift, &vector, &mut product);
        let [coupled, frozen] = [true, false].map(|is_coupled| {
            let (mut approximation, mut solution) =
                (ApproximateJacobian::new(&evaluation, u8::from(D == 2)), vector.clone());
            approximation.update(&evaluation, 0.0, &shift);
            if is_coupled {
                approximation.couple_detector(&jacobian, 0.0);
            }
            approximation.matrix.factorise(crate::sparse::Transposition::Plain);
            approximation.matrix.solve(&product, &mut solution);
            solution.iter().zip(&vector).map(|(found, known)| norm(&difference(found, known))).sum::<f64>()
        });
        // In 3D the factors have no fill, so they drop a part of the response.
        let most = if D == 2 { 0.05 } else { 0.25 };
        assert!(coupled < most * frozen, "errors of {coupled} with the response and {frozen} without");
    }
}

/// More than any sample has nodes.
fn noise() -> impl Strategy<Value = Vec<f64>> {
    vec(-1.0..1.0, 128)
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn the_strict_detector_is_one_at_an_extremum(noise in noise(), exponent in -7.0..-0.1) {
        check_extrema::<2, 4>(&noise, 10_f64.powf(exponent));
        check_extrema::<3, 5>(&noise, 10_f64.powf(exponent));
    }

    #[test]
    fn the_strict_detector_vanishes_for_linear_data(slope in [0.3..0.5, -0.5..0.5, -0.5..0.5]) {
        check_linear_data::<2, 4>(slope);
        check_linear_data::<3, 5>(slope);
    }

    #[test]
    fn the_preconditioner_holds_the_response_of_the_detector(noise in noise()) {
        check_coupling::<2, 4>(&noise);
        check_coupling::<3, 5>(&noise);
    }

    #[test]
    fn the_blended_mass_conserves(noise in noise()) {
        check_blended_mass::<2, 4>(&noise);
        check_blended_mass::<3, 5>(&noise);
    }
}
