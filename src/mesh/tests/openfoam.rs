//! polyMesh in the forms that OpenFOAM's own tools do not write here. `scripts/check_openfoam.py` has the rest.

use super::listing::Listing;
use super::other_writers::{faces_with_cells, gzip, sorted};
use super::writers::{Encoding, NumberWriter};
use super::{assert_mentions, assert_refused, boundaries, damage_each_byte, plane, read_among};
use crate::mesh::CellKind;
use crate::mesh::samples::sample;

/// A listing's files. `width` is the bytes of a binary label, or 0 for text. The last two patches have this `kind`.
fn poly_mesh(listing: &Listing, width: usize, kind: &str) -> Vec<(&'static str, Vec<u8>)> {
    let list =
        |count: usize, items: Vec<u8>| [format!("{count}\n(").into_bytes(), items, b")\n".into()].concat();
    let encoding = if width == 0 { Encoding::Text } else { Encoding::LittleEndian };
    let labels = |values: &[u64]| list(values.len(), NumberWriter::new(encoding, width).sizes(values).take());
    let (mut inner, mut outer, mut patches) = (faces_with_cells(listing), Vec::new(), String::new());
    let mut start = inner.len() - listing.of_dimension(2).count();
    for (group, name) in (1..).zip(&listing.names) {
        outer.extend(listing.group(group).map(|face| inner.remove(&sorted(&face.nodes)).unwrap()));
        let (count, kind) = (listing.group(group).count(), if group > 4 { kind } else { "patch" });
        patches += &format!(
            "{name} {{ type {kind}; inGroups List<word> 1(a); /* }} */ more {{ a \"}};\"; }} nFaces {count}; startFace {start}; }}\n"
        );
        start += count;
    }
    let faces = Vec::from_iter(inner.into_values().chain(outer));
    let from_zero = |numbers: &[u64]| Vec::from_iter(numbers.iter().map(|number| number - 1));
    let cells = |side: usize| {
        from_zero(&Vec::from_iter(faces.iter().filter_map(|(_, cells)| cells.get(side).copied())))
    };
    let point = |(_, [x, y, z]): &(u64, [f64; 3])| match width {
        0 => format!("({x} {y} {z})\n").into_bytes(),
        _ => [x, y, z].map(|x| x.to_le_bytes()).concat(),
    };
    let face_points = faces.iter().flat_map(|(nodes, _)| labels(&from_zero(nodes)));
    let bodies = [
        ("polyMesh/points", list(listing.nodes.len(), listing.nodes.iter().flat_map(point).collect())),
        ("polyMesh/faces", list(faces.len(), face_points.collect())),
        ("polyMesh/owner", labels(&cells(0))),
        ("polyMesh/neighbour", labels(&cells(1))),
        ("polyMesh/boundary", list(listing.names.len(), patches.into())),
    ];
    let format = if width == 0 { "ascii" } else { "binary" };
    let header = format!("/* a\n banner */\nFoamFile {{ format {format}; }}\n// * * //\n");
    bodies.map(|(name, body)| (name, [header.as_bytes(), &body].concat())).into()
}

#[test]
fn text_and_binary_of_either_width_give_the_mesh_by_any_of_its_names() {
    let [_, listing] = Listing::mixed();
    for width in [0, 4, 8] {
        let mut files = poly_mesh(&listing, width, "wall");
        files[0] = ("polyMesh/points.gz", gzip(&files[0].1));
        for name in ["", "polyMesh", "polyMesh/points.gz"] {
            assert_eq!(read_among(name, &files), listing.read(), "{name} with width {width}");
        }
    }
}

#[test]
fn only_a_mesh_that_is_one_cell_thick_is_plane() {
    let slab = |layers| {
        let listing = Listing::of(&sample([3, 2, layers], Some(CellKind::Hexahedron)));
        poly_mesh(&listing.moved(|[x, y, z]| [x, y, (2.0 * z).round()]), 0, "empty")
    };
    let loaded = read_among("", &slab(1)).unwrap();
    assert_eq!((plane(&loaded).cells.len(), &*boundaries(&loaded)), (6, "xmax 2, xmin 2, ymax 3, ymin 3"));
    assert_mentions(&read_among("", &slab(2)).unwrap().warnings.concat(), &["`empty`", "read as 3D"]);
    damage_each_byte("", &slab(1));
}

#[test]
fn a_fault_is_named_with_its_file() {
    let [_, listing] = Listing::mixed();
    let files = poly_mesh(&listing, 0, "wall");
    let edited = |index: usize, from: &str, to: &str| {
        let mut files = files.clone();
        files[index].1 = String::from_utf8_lossy(&files[index].1).replacen(from, to, 1).into();
        read_among("", &files)
    };
    assert_refused(edited(0, "((", "((x"), &["polyMesh/points:6:", "a coordinate"]);
    assert_refused(edited(2, "(", "(0 "), &["polyMesh/owner:6:", "correct its count"]);
    assert_refused(edited(4, "nFaces ", "nFaces 99"), &["do not belong together"]);
    assert_refused(edited(4, "wall", "processor"), &["reconstructParMesh"]);
    assert_refused(edited(4, "wall", "wedge"), &["not one cell thick"]);
    assert_refused(read_among("", &files[1..]), &["no file `points`", "blockMesh"]);
    damage_each_byte("", &poly_mesh(&listing, 4, "wall"));
}
