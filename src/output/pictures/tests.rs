use super::colour_bar::ColourBar;
use super::*;
use crate::error::Error;
use crate::mesh::CellKind;
use crate::output::sampling::fixtures::{linear, part_with, unit_block};

/// Every pixel must have the colour index of the exact value at its centre, to within 1 for rounding.
fn check_section<const D: usize>(kind: CellKind, plane: Plane) {
    let mesh = unit_block::<D>(kind);
    let values: Vec<f64> = mesh.points.iter().map(|point| linear(point)).collect();
    let owns_cell = vec![true; mesh.cells.len()];
    let section = Section::new(World::SERIAL, &mesh, &owns_cell, plane);
    let perimeter: f64 = section.outline().iter().map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).sum();
    assert!((perimeter - 4.0).abs() < 1e-6, "{kind:?} on {plane:?}: {perimeter}");

    let bar = ColourBar::new(Quantity::Density, Interval::of(values.iter().copied()), None);
    let colour_indices = section_view::paint(&section, section.bounds(), [40, 30], &values, &bar);
    let mut rounded = 0;
    for (index, &colour_index) in colour_indices.pixels.iter().enumerate() {
        let mut point = [plane.position; 3];
        point[plane.axes()[0]] = ((index % 40) as f64 + 0.5) / 40.0;
        point[plane.axes()[1]] = 1.0 - ((index / 40) as f64 + 0.5) / 30.0;
        let error = colour_index.abs_diff(bar.colour_index(linear(&point[..D])));
        assert!(error <= 1, "{kind:?} on {plane:?} at {point:?}");
        rounded += usize::from(error);
    }
    assert!(rounded < colour_indices.pixels.len() / 50);
}

#[test]
fn a_linear_field_covers_every_section_exactly() {
    for &kind in &CellKind::ALL[..2] {
        check_section::<2>(kind, Plane::XY);
    }
    for &kind in &CellKind::ALL[2..] {
        // A third runs through points and warped faces, and the ends along the boundary.
        for (axis, position) in (0..3).flat_map(|axis| [0.0, 1.0 / 3.0, 0.5, 1.0].map(|at| (axis, at))) {
            check_section::<3>(kind, Plane { axis, position });
        }
    }
}

#[test]
fn constant_and_broken_fields_are_drawn() {
    for value in [0.0, -4.0, f64::NAN, f64::MAX] {
        let folder = tempfile::tempdir().unwrap();
        let mut mesh = unit_block::<2>(CellKind::Quadrilateral);
        mesh.points.iter_mut().for_each(|point| point[1] *= 0.07);
        let (part, fields) = part_with(mesh, |_| value);
        draw_flow(&part, &fields, folder.path(), Extras::default()).unwrap();
        assert!(folder.path().join("density.png").is_file() && folder.path().join("mach.png").is_file());
    }
}

#[test]
fn the_slice_moves_to_where_the_cells_crowd() {
    let (mut part, fields) = part_with(unit_block::<3>(CellKind::Hexahedron), |_| 0.0);
    part.mesh.points.iter_mut().for_each(|point| point[2] = point[2].powi(6));
    let plane = middle_plane(World::SERIAL, &part.mesh, &part.owns_cell, &fields);
    assert!(plane.axis == 2 && (0.01..0.15).contains(&plane.position), "{plane:?}");
}

#[test]
fn the_gradient_of_a_linear_density_is_exact() {
    for &kind in &CellKind::ALL[2..] {
        let mesh = unit_block::<3>(kind);
        let density: Vec<f64> = mesh.points.iter().map(|[x, y, z]| 2.0 * x - 3.0 * y + 6.0 * z).collect();
        let sizes = schlieren::density_gradient(&mesh, &density, |point| point as usize);
        assert!(sizes.iter().all(|size| (size - 7.0).abs() < 1e-12), "{kind:?}");
    }
}

#[test]
fn the_middle_slice_lies_along_the_flow() {
    let (part, mut fields) = part_with(unit_block::<3>(CellKind::Hexahedron), linear);
    for (velocity, axis) in
        [([3.0, 0.0, 1e-9], 2), ([3.0, 1.0, 0.0], 2), ([3.0, 0.0, 1.0], 1), ([0.0, 1.0, 1.0], 0)]
    {
        fields.velocity.fill(velocity);
        assert_eq!(
            middle_plane(World::SERIAL, &part.mesh, &part.owns_cell, &fields),
            Plane { axis, position: 0.5 }
        );
    }
}

#[test]
fn a_missing_or_foreign_solution_is_bad_input() {
    let folder = tempfile::tempdir().unwrap();
    let refuses = |words: &str| {
        let result = plot(folder.path(), &PlotOptions::default());
        assert!(matches!(&result, Err(Error::Input(text)) if text.contains(words)), "{result:?}");
    };
    let path = folder.path().join("solution.vtkhdf");
    refuses("there is no");
    std::fs::write(&path, "text").unwrap();
    refuses("HDF5");
    let new_group = || {
        crate::output::storage::hdf_input::without_lock()
            .create(&path)
            .unwrap()
            .create_group("VTKHDF")
            .unwrap()
    };
    drop(new_group());
    refuses("no /VTKHDF/Points");
    drop(new_group().new_dataset::<f64>().chunk([8, 3]).shape([1 << 40, 3]).create("Points").unwrap());
    refuses("claims more");
}

#[test]
fn a_damaged_solution_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("solution.vtkhdf");
    let (part, fields) = part_with(unit_block::<3>(CellKind::Pyramid), linear);
    for (name, value, reason) in [
        ("Points", f64::NAN, "not finite"),
        ("Connectivity", 1e6, "do not fit its points"),
        ("Offsets", 1e12, "wrong number of corners"),
        ("Types", 42.0, "VTK type 42"),
    ] {
        crate::output::fields::vtkhdf::write(&path, &part, &fields, &[]).unwrap();
        assert!(solution_file::read_solution(folder.path()).is_ok());
        let dataset = crate::output::storage::hdf_input::without_lock()
            .open_rw(&path)
            .unwrap()
            .dataset(&format!("VTKHDF/{name}"))
            .unwrap();
        let mut values = dataset.read_raw::<f64>().unwrap();
        values[1] = value;
        dataset.write_raw(&values).unwrap();
        drop(dataset);
        let result = solution_file::read_solution(folder.path());
        assert!(matches!(&result, Err(Error::Input(text)) if text.contains(reason)), "{name}");
    }
}
