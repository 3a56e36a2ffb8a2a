//! Plot3D grids in each layout.

use super::other_writers::fortran_records;
use super::writers::Encoding::{self, BigEndian, LittleEndian, Text};
use super::writers::NumberWriter;
use super::{assert_refused, boundaries, damage_each_byte, plane, read_among, read_bytes};
use std::f64::consts::TAU;

/// The encoding, the bytes of a real, and whether Fortran wrote the file.
type Storage = (Encoding, usize, bool);
const TEXT: Storage = (Text, 8, false);

/// A ring of 8 × 2 cells, as two halves or as one block whose ends meet. `flag` is each node's blanking, if it has any.
fn ring(blocks: i32, axes: usize, flag: Option<i32>, storage: Storage) -> Vec<u8> {
    let (encoding, real_bytes, is_fortran) = storage;
    let encode = |text: String, bytes: &[u8]| NumberWriter::new(encoding, 4).field(text + "\n", bytes).take();
    let integer = |value: i32| encode(value.to_string(), &value.to_le_bytes());
    let real = |x: f32| match real_bytes {
        4 => encode(String::new(), &x.to_le_bytes()),
        _ => encode(format!("{:e}", f64::from(x)).replace('e', "D"), &f64::from(x).to_le_bytes()),
    };
    let around = 8 / blocks + 1;
    let sizes = [around, 3, 1][..axes].repeat(blocks as usize).into_iter().flat_map(integer).collect();
    let mut records = if blocks > 1 { vec![integer(blocks), sizes] } else { vec![sizes] };
    for block in 0..blocks {
        let position = |node: i32| {
            let angle = TAU / 8.0 * f64::from(node % around + block * (around - 1));
            [angle.cos(), angle.sin(), 0.0].map(|x| (x * f64::from(1 + node / around)) as f32)
        };
        let coordinates =
            (0..axes).flat_map(|axis| (0..3 * around).flat_map(move |node| real(position(node)[axis])));
        records.push(
            coordinates.chain((0..3 * around).flat_map(|_| flag.into_iter().flat_map(integer))).collect(),
        );
    }
    if is_fortran { fortran_records(&records, 64) } else { records.concat() }
}

#[test]
fn every_layout_gives_the_same_mesh_with_its_joints_closed() {
    let by_c = [(LittleEndian, 8, false), (BigEndian, 4, false), (BigEndian, 8, false)];
    let by_fortran = [(LittleEndian, 4, true), (LittleEndian, 8, true)];
    for (blocks, sides) in
        [(1, "jmax 8, jmin 8"), (2, "block1-jmax 4, block1-jmin 4, block2-jmax 4, block2-jmin 4")]
    {
        let expected = read_bytes(ring(blocks, 2, None, TEXT)).unwrap();
        assert_eq!((plane(&expected).points.len(), &*boundaries(&expected)), (24, sides));
        assert_eq!(expected.warnings, [""; 0]);
        for storage in by_c.into_iter().chain(by_fortran).chain([TEXT]) {
            for (axes, flag) in [(2, None), (3, None), (2, Some(1)), (3, Some(1))] {
                let read = read_among("m.xyz", &[("m.xyz", ring(blocks, axes, flag, storage))]);
                assert_eq!(read, Ok(expected.clone()), "{blocks} blocks, {axes} axes, {flag:?}, {storage:?}");
            }
        }
    }
}

#[test]
fn a_neutral_map_names_the_sides() {
    let grid = ("m.p2dfmt", ring(1, 2, None, TEXT));
    let map = "# Block IDIM JDIM KDIM\n1\n1 9 3 1\n'viscous solid' 1 5 1 1 1 4\n'symmetry' 1 5 1 1 4 9 # the rest\n\
               farfield 1 6 1 1 1 9\n'one-to-one' 1 3 1 3 1 1 1 4 1 3 1 1 false\n";
    let files = |map: &str| [grid.clone(), ("m.nmf", map.into())];
    let read = |map: &str| read_among("m.p2dfmt", &files(map));
    assert_eq!(boundaries(&read(map).unwrap()), "farfield 8, symmetry 5, viscous solid 3");
    assert_refused(read(&map.replace("4 9", "4 10")), &["m.nmf:5:", "range"]);
    damage_each_byte("m.p2dfmt", &files(map));
}

#[test]
fn an_overset_or_cut_grid_is_refused_as_such() {
    assert_refused(read_bytes(ring(2, 3, Some(0), TEXT)), &["overset"]);
    let bytes = ring(2, 3, None, (LittleEndian, 8, false));
    assert_refused(read_among("m.x", &[("m.x", bytes[..bytes.len() - 8].into())]), &["Plot3D", "truncated"]);
    damage_each_byte("m.x", &[("m.x", bytes)]);
}
