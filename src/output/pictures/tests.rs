use super::colour_bar::ColourBar;
use super::field::PictureField;
use super::raster::Mask;
use super::scene::PictureScene;
use super::section::{Plane, Section};
use super::streamlines::VelocityImage;
use super::wall_layout::WallLayout;
use super::*;
use crate::error::Error;
use crate::mesh::{CellKind, Mesh};
use crate::output::sampling::Quantity;
use crate::output::sampling::fixtures::{linear, part_with, unit_block};
use crate::parallel::World;

/// Every pixel must have the colour index of the exact value at its centre, to within 1 for rounding.
fn check_section<const D: usize>(kind: CellKind, plane: Plane) {
    let mesh = unit_block::<D>(kind);
    let values: Vec<f64> = mesh.points.iter().map(|point| linear(point)).collect();
    let owns_cell = vec![true; mesh.cells.len()];
    let section = Section::new(World::SERIAL, &mesh, &owns_cell, plane);
    let perimeter: f64 = section.outline().iter().map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).sum();
    assert!((perimeter - 4.0).abs() < 1e-6, "{kind:?} on {plane:?}: {perimeter}");

    let bar =
        ColourBar::new(&PictureField::Flow(Quantity::Density), Interval::of(values.iter().copied()), None);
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
        draw_flow(&part, &fields, |_| true, folder.path(), Extras::default()).unwrap();
        assert!(folder.path().join("density.png").is_file() && folder.path().join("mach.png").is_file());
    }
}

/// The default slice of a uniform flow whose one boundary is a wall, as a duct's is.
fn slice_of(mesh: &Mesh<3>, velocity: [f64; 3]) -> Plane {
    let scene = PictureScene {
        world: World::SERIAL,
        mesh,
        owns_cell: &vec![true; mesh.cells.len()],
        is_wall: &[true],
        velocity: &vec![velocity; mesh.points.len()],
        pressure: &vec![1.0; mesh.points.len()],
    };
    slice_choice::default_plane(&scene, WallLayout::of(&scene).as_ref())
}

#[test]
fn the_slice_moves_to_where_the_cells_crowd() {
    let mut mesh = unit_block::<3>(CellKind::Hexahedron);
    mesh.points.iter_mut().for_each(|point| point[2] = point[2].powi(6));
    let plane = slice_of(&mesh, [3.0, 0.0, 0.0]);
    assert!(plane.axis == 2 && (0.01..0.15).contains(&plane.position), "{plane:?}");
}

/// Each streamline of a linear flow must keep its stream function, to a tenth of a pixel.
fn check_streamlines<const D: usize>(kind: CellKind, plane: Plane) {
    let (mesh, size) = (unit_block::<D>(kind), [300, 200]);
    let owns_cell = vec![true; mesh.cells.len()];
    let section = Section::new(World::SERIAL, &mesh, &owns_cell, plane);
    let [across, up] = plane.axes();
    // Circles round a vortex, and hyperbolas round a stagnation point.
    for sign in [1.0, -1.0] {
        let velocity = Vec::from_iter(mesh.points.iter().map(|point| {
            let mut velocity = [0.3; 3];
            (velocity[across], velocity[up]) = (sign * (point[up] - 0.5), 0.5 - point[across]);
            velocity
        }));
        let lines =
            VelocityImage::new(&section, section.bounds(), &Mask::new(size, 0), &velocity).streamlines(10);
        assert!(lines.len() >= 6, "{kind:?}: {}", lines.len());
        let place = |&[column, row]: &[f64; 2]| [column / 300.0 - 0.5, 0.5 - row / 200.0];
        for line in &lines {
            let drift = Interval::of(line.iter().map(place).map(|[x, y]| 0.5 * (x * x + sign * y * y)));
            assert!(drift.length() < 0.1 * 0.5 / 300.0, "{kind:?}: {drift:?}");
            let ([x, y], [next_x, next_y]) = (place(&line[0]), place(&line[1]));
            assert!((next_x - x) * sign * y - (next_y - y) * x > 0.0, "it runs upstream");
            assert!(line.len() < 1000, "it goes round more than once");
        }
    }
}

#[test]
fn streamlines_follow_the_exact_ones() {
    check_streamlines::<2>(CellKind::Triangle, Plane::XY);
    check_streamlines::<2>(CellKind::Quadrilateral, Plane::XY);
    for &kind in &CellKind::ALL[2..] {
        check_streamlines::<3>(kind, Plane { axis: 1, position: 0.4 });
    }
}

#[test]
fn a_spike_is_left_off_the_colour_bar_unless_it_is_all_there_is() {
    let with_spike = |slope: f64| (0..999).map(move |k| (slope * f64::from(k), 1.0)).chain([(1e4, 1.0)]);
    assert_eq!(outliers::usual_range(with_spike(1.0), 0.0105), Some(Interval { low: 10.0, high: 989.0 }));
    assert_eq!(outliers::usual_range(with_spike(0.0), 0.0105), None);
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
    let mesh = unit_block::<3>(CellKind::Hexahedron);
    for (velocity, axis) in
        [([3.0, 0.0, 1e-9], 2), ([3.0, 1.0, 0.0], 2), ([3.0, 0.0, 1.0], 1), ([0.0, 1.0, 1.0], 0)]
    {
        assert_eq!(slice_of(&mesh, velocity), Plane { axis, position: 0.5 });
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
