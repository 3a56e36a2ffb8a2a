use super::{ApproximateJacobian, Conditions, Dissipation, Jacobian, Scheme, SchemeSettings};
use crate::fem::tests::{boxes, seeded};
use crate::fem::{Geometry, cell_pairs};
use crate::gas::{Condition, Gas};
use crate::numbers::{add_scaled, difference, norm};
use crate::parallel::Part;
use proptest::collection::vec;
use proptest::prelude::*;

/// Both diffusions with no fade, then the published one without regularisation.
fn strict_settings() -> [SchemeSettings; 3] {
    let rusanov = SchemeSettings::defaults(Dissipation::Rusanov);
    [
        SchemeSettings { fade: 0.0, ..SchemeSettings::defaults(Dissipation::Roe) },
        rusanov.clone(),
        SchemeSettings { differentiable: false, ..rusanov },
    ]
}

/// A scheme with walls all round, on each sample mesh and with each of the strict settings.
fn schemes<const D: usize, const M: usize>(periodic: usize) -> impl Iterator<Item = Scheme<D, M>> {
    let build = |part: &Part<D>, settings| {
        let geometry = Geometry::new(part, crate::fem::Sweep::along([0.0; 3]));
        let conditions =
            Conditions { boundaries: vec![Condition::Wall; geometry.patches.len()], sources: Vec::new() };
        Scheme::new(Gas::new(1.4), geometry, settings, conditions, || cell_pairs(part))
    };
    boxes::<D>(3, periodic)
        .flat_map(move |(part, _)| strict_settings().map(|settings| build(&part, settings)))
}

/// The detector of a gas at rest, with this density at each node.
fn detector_of<const D: usize, const M: usize>(scheme: &mut Scheme<D, M>, density: &[f64]) -> Vec<f64> {
    let state: Vec<_> = density.iter().map(|&density| scheme.gas.state(density, [0.0; D], 1.0)).collect();
    scheme.residual(&state, &mut state.clone());
    scheme.detector().collect()
}

fn check_extrema<const D: usize, const M: usize>(noise: &[f64], amplitude: f64) {
    for mut scheme in schemes::<D, M>(1) {
        let density: Vec<_> = noise[..scheme.geometry.owned()].iter().map(|x| 1.0 + amplitude * x).collect();
        let (detector, geometry) = (detector_of(&mut scheme, &density), &scheme.geometry);
        for (node, &alpha) in detector.iter().enumerate() {
            let rises = || {
                geometry.links(node).map(|link| density[geometry.neighbour[link] as usize] - density[node])
            };
            let is_extremum = rises().all(|rise| rise >= 0.0) || rises().all(|rise| rise <= 0.0);
            let least = if is_extremum { 1.0 - 1e-12 } else { 0.0 };
            assert!((least..=1.0 + 1e-12).contains(&alpha), "{alpha} with {:?}", scheme.settings);
        }
    }
}

fn check_linear_data<const D: usize, const M: usize>(slope: [f64; 3]) {
    for mut scheme in schemes::<D, M>(0) {
        let linear = |x: &[f64; D]| 1.0 + (0..D).map(|k| slope[k] * (x[k] - 0.5)).sum::<f64>();
        let density: Vec<_> = scheme.geometry.position.iter().map(linear).collect();
        // With q = 1 no power hides what the regularisation leaves.
        for (q, most) in [(scheme.settings.q, 1e-9), (1.0, 1e-2)] {
            scheme.settings.q = q;
            let most = if scheme.settings.differentiable { most } else { 1e-4 };
            for (node, alpha) in detector_of(&mut scheme, &density).into_iter().enumerate() {
                assert!(
                    !scheme.geometry.is_interior(node) || alpha < most,
                    "{alpha} with {:?}",
                    scheme.settings
                );
            }
        }
    }
}

/// Σᵢ of the rows must be Σᵢ mᵢ u̇ᵢ, whatever the detector.
fn check_blended_mass<const D: usize, const M: usize>(noise: &[f64]) {
    for scheme in schemes::<D, M>(1) {
        let rate = |node: usize| std::array::from_fn(|k| noise[node + k + 1]);
        let (mut balance, mut blending) = ([0.0; M], 0.0);
        for (node, &mass) in scheme.geometry.mass.iter().enumerate() {
            let mut blended = scheme.mass_row(node, rate, |j| noise[j].abs());
            let mut lumped = scheme.mass_row(node, rate, |_| 1.0);
            [&mut blended, &mut lumped].into_iter().for_each(|row| add_scaled(row, -mass, &rate(node)));
            assert!(norm(&lumped) < 1e-14, "a detector of 1 lumps the mass");
            add_scaled(&mut balance, 1.0, &blended);
            blending += norm(&blended);
        }
        assert!(norm(&balance) < 1e-13 * blending, "{balance:?} is lost with {:?}", scheme.settings);
    }
}

/// On faint ripples, the published scheme's Jacobian is its compact operator plus the detector's response.
fn check_coupling<const D: usize, const M: usize>(noise: &[f64]) {
    for mut scheme in schemes::<D, M>(1).filter(|scheme| !scheme.settings.differentiable) {
        let owned = scheme.geometry.owned();
        let ripple = |index: usize| 1.0 + 1e-4 * noise[index];
        let state: Vec<_> =
            (0..owned).map(|node| scheme.gas.state(ripple(node), [0.3; D], ripple(127 - node))).collect();
        let vector: Vec<[f64; M]> =
            (0..owned).map(|node| std::array::from_fn(|k| noise[node + 3 * k + 1])).collect();
        scheme.settings.q = 2.0;
        scheme.residual(&state, &mut state.clone());
        // A heavy diagonal makes the incomplete factors all but exact.
        let (shift, mut jacobian, mut product) = (vec![100.0; owned], Jacobian::new(&scheme), vector.clone());
        jacobian.update(&mut scheme);
        jacobian.multiply(&scheme, &shift, &vector, &mut product);
        let [coupled, frozen] = [true, false].map(|is_coupled| {
            let (mut compact, mut solution) = (ApproximateJacobian::new(&scheme), vector.clone());
            compact.update(&scheme, 0.0, &shift);
            if is_coupled {
                compact.couple_detector(&scheme, &jacobian, 0.0);
            }
            compact.matrix.factorise();
            compact.matrix.solve(&product, &mut solution);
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
