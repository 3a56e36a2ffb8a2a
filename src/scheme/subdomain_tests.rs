//! A subdomain has the equations of the whole, on whichever ranks its nodes land.

use super::{Conditions, Discretisation, Dissipation, Evaluation, FlowRegime, Parameters, SchemeSettings};
use crate::fem::{Assembly, StreamOrder};
use crate::gas::{Condition, Gas, GasModel};
use crate::mesh::samples::sample;
use crate::mesh::{AnyMesh, Mesh, make_box};
use crate::numbers::{difference, each, norm};
use crate::parallel::test_job::{join_job, launch};
use crate::parallel::{Layout, World, distribute};
use crate::tuning::elimination::NODES_PER_WORKER;

fn check<const D: usize, const M: usize>(world: World, mesh: Mesh<D>, dissipation: Dissipation) {
    let mut part = distribute(world, world.is_root().then_some(mesh), &Layout::default()).unwrap();
    let (order, settings) = (StreamOrder::along([0.0; 3]), SchemeSettings::defaults(dissipation, false));
    part.renumber(&order.storage_order(&part));
    let whole = Discretisation::new(Assembly::new(&part, order, settings.formulation(false)), &part);
    let (gas, geometry) = (Gas::<D, M>::new(GasModel::ideal(1.4)), whole.geometry());
    // Rough enough to turn on the detector and the shock viscosity.
    let flow = |x: &[f64; D]| {
        let ripple = (40.0 * x[0] + 23.0 * x[1] + 17.0 * x[D - 1]).sin();
        gas.state(1.0 + 0.4 * ripple, each!(d => [2.0 - ripple, 0.3, 0.1][d]), 1.0 + 0.7 * ripple)
    };
    let condition =
        |boundary| if boundary % 2 == 0 { Condition::Farfield(flow(&[0.0; D])) } else { Condition::Wall };
    let boundaries = geometry.patches.iter().map(|patch| condition(patch.boundary)).collect();
    let conditions = Conditions::new(gas, geometry, boundaries, Vec::new());
    let is_roe = dissipation == Dissipation::Roe;
    let regime = if is_roe { FlowRegime::steady(gas, world, &conditions) } else { FlowRegime::GENERAL };
    let state = Vec::from_iter(geometry.position.iter().map(flow));
    let evaluation = Evaluation::new(&whole, Parameters::new(gas, settings, regime, conditions), &state);

    for width in [0.15, 0.8] {
        let chosen = Vec::from_iter(geometry.position.iter().map(|x| x[0] + x[1] < 2.0 * width));
        let (subdomain, map) = whole.subdomain(&chosen);
        let local = evaluation.on_subdomain(&subdomain, &map, &mut map.of_rows(&state));
        let returned = Vec::from_iter(map.returned(local.residual()));
        assert!(returned.iter().map(|&(node, _)| node).eq((0..chosen.len()).filter(|&node| chosen[node])));
        for (node, residual) in &returned {
            assert!(norm(&difference(residual, &evaluation.residual()[*node])) < 1e-12);
        }
        let (own, total) = (subdomain.geometry().owned() as u64, world.sum(returned.len() as u64));
        let workers = if width < 0.5 { 1 } else { world.size() as u64 };
        assert!(workers == 1 || total >= workers * NODES_PER_WORKER);
        assert_eq!(
            (world.max(own), subdomain.geometry().halo.world().size() as u64),
            (total.div_ceil(workers), workers)
        );
    }
}

#[test]
#[ignore = "run under mpirun by the test below"]
fn on_every_rank() {
    let (_universe, communicator) = join_job();
    let world = communicator.world();
    check::<2, 4>(world, sample([44, 44], None), Dissipation::Roe);
    check::<2, 4>(world, sample([44, 44], None), Dissipation::Rusanov);
    let Ok(AnyMesh::Solid(regular)) = make_box(&[0.0; 3], &[1.0; 3], &[12; 3], None) else {
        panic!("a solid box")
    };
    check::<3, 5>(world, regular, Dissipation::Roe);
}

#[test]
fn a_subdomain_has_the_residual_of_the_whole_and_is_dealt_out_evenly() {
    launch("scheme::subdomain_tests::on_every_rank", 3);
}
