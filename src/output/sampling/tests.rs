use super::fixtures::{linear, part_with, unit_block};
use super::*;
use crate::mesh::CellKind;
use std::array::from_fn;

fn check_linear_field<const D: usize>(kind: CellKind) {
    let (part, fields) = part_with(unit_block::<D>(kind), linear);
    // A lattice that reaches past the mesh and touches its boundary, then corners and mid-edges.
    let lattice = |index: usize| from_fn(|k| (index / 13_usize.pow(k as u32) % 13) as f64 / 10.0 - 0.1);
    let mut points: Vec<[f64; D]> = (0..13_usize.pow(D as u32)).map(lattice).collect();
    points.extend(&part.mesh.points);
    for (_, corners) in part.mesh.cells.iter() {
        let [a, b] = [0, corners.len() - 1].map(|corner| part.mesh.points[corners[corner] as usize]);
        points.push(from_fn(|k| 0.5 * (a[k] + b[k])));
    }
    let sampler = Sampler::new(&part, &points);
    let values = sampler.sample(&fields, &[Quantity::Density, Quantity::Mach]);
    for ((point, row), &found) in points.iter().zip(values.chunks(2)).zip(sampler.found()) {
        assert_eq!(found, point.iter().all(|x| (-0.01..1.01).contains(x)), "{kind:?} at {point:?}");
        if found {
            assert!((row[0] - linear(point)).abs() < 1e-12 && row[1] == 0.7, "{kind:?} at {point:?}");
        } else {
            assert!(row.iter().all(|value| value.is_nan()));
        }
    }
}

#[test]
fn linear_fields_are_sampled_exactly_in_every_kind_of_cell() {
    CellKind::ALL[..2].iter().copied().for_each(check_linear_field::<2>);
    CellKind::ALL[2..].iter().copied().for_each(check_linear_field::<3>);
}
