use super::*;
use crate::case::{Line, Probe};
use crate::mesh::CellKind;
use crate::output::sampling::fixtures::{linear, part_with, unit_block};
use std::fs;

/// The header, and the rows as numbers, with NaN for text and for empty cells.
fn read(directory: &Path, name: &str) -> (String, Vec<Vec<f64>>) {
    let text = fs::read_to_string(directory.join(name)).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
    (header.to_owned(), rows.lines().map(row).collect())
}

fn probe(name: &str, x: f64) -> Probe {
    Probe { name: name.to_owned(), point: [x, 0.5, 0.0] }
}

#[test]
fn points_outside_the_mesh_are_left_empty_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let (part, fields) = part_with(unit_block::<3>(CellKind::Prism), linear);
    let settings = TableSettings {
        probes: vec![probe("../in", 0.5), probe("out", 1.5)],
        lines: vec![Line { name: "/ray".to_owned(), from: [0.0, 0.0, 0.5], to: [1.2, 1.6, 0.5], points: 5 }],
        pictures: true,
        ..Default::default()
    };
    let warnings = write(&part, &fields, &settings, folder.path()).unwrap();
    assert!(
        matches!(&warnings[..], [a, b] if a.contains("\"out\"") && b.contains("2 of the 5")),
        "{warnings:?}"
    );

    let (header, rows) = read(folder.path(), "lines.csv");
    assert_eq!(header, "line,distance,x,y,z,density,velocity_x,velocity_y,velocity_z,pressure,mach");
    for (index, row) in rows.iter().enumerate() {
        assert!((row[1] - 0.5 * index as f64).abs() < 1e-14);
        assert!(if index < 3 { (row[5] - linear(&row[2..5])).abs() < 1e-12 } else { row[5].is_nan() });
    }
    assert!(
        fs::read_to_string(folder.path().join("probes.csv")).unwrap().ends_with("\nout,1.5,0.5,0.0,,,,,,\n")
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn a_resumed_probe_history_forgets_what_came_after_the_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let (part, fields) = part_with(unit_block::<2>(CellKind::Quadrilateral), linear);
    let times_after = |resumed_at, times: &[f64]| -> Vec<f64> {
        let mut probes = Probes::open(&part, (&[probe("a", 0.5)], false), folder.path(), resumed_at).unwrap();
        times.iter().for_each(|&time| probes.append(time, &fields).unwrap());
        read(folder.path(), "probe-history.csv").1.iter().map(|row| row[0]).collect()
    };
    assert_eq!(times_after(None, &[0.0, 0.1 + 0.2, 0.4]), [0.0, 0.1 + 0.2, 0.4]);
    assert_eq!(times_after(Some(0.1 + 0.2), &[0.35]), [0.0, 0.1 + 0.2, 0.35]);
    assert_eq!(times_after(None, &[0.0]), [0.0]);
}
