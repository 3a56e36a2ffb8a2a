//! Files that are cut, corrupt, or not meshes at all.

use super::cgns_writer::structured_cgns;
use super::listing::Listing;
use super::other_writers::{OtherFormat, gzip, xz};
use super::writers::Format;
use super::{assert_refused, plane, read_bytes, read_for, seeded};
use crate::error::Error;
use crate::mesh::samples::{open_sides, sample};
use crate::mesh::{AnyMesh, LoadedMesh, Mesh, MeshRequest, limits, read};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use std::sync::LazyLock;

static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let files = |listing: &Listing| {
        let others = Vec::from_iter(OtherFormat::all().map(|format| format.write(listing)));
        let packed = [gzip(&others[0]), xz(&others[0])];
        Vec::from_iter(Format::all().map(|format| format.write(listing)).chain(others).chain(packed))
    };
    Listing::mixed().iter().flat_map(files).chain([structured_cgns()]).collect()
});

/// Allocating memory for any of these counts would abort the test.
const INTRUDERS: [&[u8]; 14] = [
    b"",
    b" ",
    b"\n",
    b"0",
    b"-1",
    b"$",
    b"=",
    b" nan ",
    b"e308",
    b"2147483647",
    b"18446744073709551615",
    &[0; 8],
    &[0xff; 8],
    &[0xff, 0xff, 0xff, 0x7f],
];

fn assert_refused_or_sound(bytes: Vec<u8>) {
    fn assert_sound<const D: usize>(mesh: &Mesh<D>) {
        let mut sides: Vec<_> = mesh.faces.iter().map(|face| (face.cell, face.side)).collect();
        sides.sort_unstable();
        assert_eq!(sides, open_sides(mesh));
        assert!(mesh.points.as_flattened().iter().all(|x| x.is_finite()));
        assert!(mesh.faces.iter().all(|face| (face.boundary as usize) < mesh.boundary_names.len()));
    }
    match read_bytes(bytes).map(|loaded| loaded.mesh) {
        Ok(AnyMesh::Plane(mesh)) => assert_sound(&mesh),
        Ok(AnyMesh::Solid(mesh)) => assert_sound(&mesh),
        Err(error) => {
            assert!(matches!(error, Error::Input(text) if text.starts_with('m') && text.len() < 1000))
        }
    }
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn splices_never_panic(file: Index, edits in vec((any::<Index>(), 0..9usize, select(&INTRUDERS[..])), 1..3)) {
        let mut bytes = file.get(&FILES).clone();
        for (start, length, intruder) in edits {
            let start = start.index(bytes.len() - length);
            bytes.splice(start..start + length, intruder.iter().copied());
        }
        assert_refused_or_sound(bytes);
    }

    #[test]
    fn changed_bytes_never_panic(file: Index, place: Index, byte in prop_oneof![any::<u8>(), b'0'..=b'9']) {
        let mut bytes = file.get(&FILES).clone();
        *place.get_mut(&mut bytes) = byte;
        assert_refused_or_sound(bytes);
    }
}

#[test]
fn a_file_cut_anywhere_is_called_truncated() {
    let listing = Listing::of(&sample([2, 1], None));
    for format in Format::all() {
        let bytes = format.write(&listing);
        // A shorter stub does not show its format, and the last newline is optional.
        for length in "$MeshFormat".len()..bytes.len() - 1 {
            let Err(error) = read_bytes(&bytes[..length]) else {
                panic!("{format:?} cut at {length} is accepted")
            };
            assert!(error.to_string().contains("truncated"), "{format:?} cut at {length}: {error}");
        }
    }
}

#[test]
fn wrong_counts_and_words_are_refused_with_their_line() {
    let listing = Listing::of(&sample([2, 1], None));
    let cases: [(Format, &str, &str, &[&str]); 14] = [
        (Format::TEXT_2, "$Nodes\n6", "$Nodes\n4000000000000", &["m:12:", "claims 4000000000000 nodes"]),
        (Format::TEXT_2, "$Nodes\n6", "$Nodes\n7", &["m:19:", "less than its header claims"]),
        (Format::TEXT_2, "$Nodes\n6", "$Nodes\n5", &["m:18:", "expected $EndNodes"]),
        (Format::TEXT_2, "\n1 0e0 0e0 0e0", "\n1 0e0 0e0", &["m:13:", "a coordinate", "end of the line"]),
        (Format::TEXT_2, "\n1 0e0", "\n1 0,0", &["m:13:", "a coordinate", "\"0,0\""]),
        (Format::TEXT_2, "\n1 3 2", "\n1 34 2", &["m:22:", "element type 34"]),
        (Format::TEXT_2, "2.2 0", "3 0", &["m:2:", "version 3.0", "-format msh41"]),
        (Format::TEXT_2, "2.2 0", "2.2 1", &["m:2:", "says binary"]),
        (Format::TEXT_4, "$Nodes\n2 6", "$Nodes\n2 4000000000000", &["claims 4000000000000 nodes"]),
        (Format::TEXT_4, "$Nodes\n2 6", "$Nodes\n2 7", &["claims 7 nodes", "hold 6"]),
        (Format::Su2, "NELEM= 3", "NELEM= 4000000000000", &["m:2:", "claims 4000000000000 elements"]),
        (Format::Su2, "NELEM= 3", "NELEM= 2", &["m:5:", "more lines than it claims"]),
        (Format::Su2, "NMARK= 4", "NMARK= 3", &["more markers"]),
        (Format::Su2, "NDIME", "NZONE= 2\nNDIME", &["m:1:", "more than one zone"]),
    ];
    for (format, from, to, parts) in cases {
        let text = format.text(&listing).replacen(from, to, 1);
        assert_refused(read_bytes(text.replace('\n', "\r\n")), parts);
        assert_refused(read_bytes(text), parts);
    }
}

#[test]
fn other_files_are_told_apart() {
    assert_refused(read_bytes(" \n"), &["empty"]);
    for (start, parts) in [
        (&b"\x1f\x8b\x08\x00"[..], ["damaged", "unpack"]),
        (b"\xfd7zXZ\x00", ["damaged", "unpack"]),
        (b"BZh9", ["compressed", "bunzip2"]),
        (b"/* C++ */\nFoamFile\n{ class vectorField; }", ["OpenFOAM", "polyMesh"]),
        (b"# vtk DataFile Version 2.0\n", ["VTK", "gmsh"]),
        (b"solid wing\nfacet normal 0 0 1\n", ["STL", "gas around"]),
        (b"(2 3)\n(59 (1 2 3 4)(\n))", ["m:2:", "hanging nodes"]),
        (b"a list of things\n", ["not a mesh", "CGNS"]),
    ] {
        assert_refused(read_bytes(start), &parts);
    }
}

#[test]
fn a_cut_file_of_another_format_is_refused_or_doubted_or_gives_the_whole_mesh() {
    let [listing, _] = Listing::mixed();
    let cells = |bytes: &[u8]| read_bytes(bytes).map(|loaded| plane(&loaded).cells.clone());
    for format in OtherFormat::all() {
        let bytes = format.write(&listing);
        let whole = cells(&bytes).unwrap();
        for length in (0..bytes.len()).step_by(1 + bytes.len() / 1500) {
            let is_doubted =
                |cut: &LoadedMesh| cut.warnings.iter().any(|warning| warning.contains("cut short"));
            let is_sound = |cut| is_doubted(&cut) || plane(&cut).cells == whole;
            assert!(read_bytes(&bytes[..length]).map_or(true, is_sound), "{format:?} cut at {length}");
        }
    }
}

#[test]
fn a_file_that_unpacks_past_the_limit_is_refused() {
    let blanks = [b' '; 100_000];
    for packed in [gzip(&blanks), xz(&blanks)] {
        for (max_bytes, reason) in [(99_999, "unpacks to more"), (100_000, "empty")] {
            assert_refused(read_for(&*packed, &MeshRequest { max_bytes, ..Default::default() }), &[reason]);
        }
    }
}

#[test]
fn a_file_past_the_limit_is_not_read() {
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len(limits::FILE_BYTES + 1).unwrap();
    assert_refused(read(sparse.path(), &MeshRequest::default()), &["past the limit"]);
}
