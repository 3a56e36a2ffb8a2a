use super::*;
use crate::mesh::surface::{self, GeometryFile};
use std::path::Path;

fn binary_stl(facets: &Triangles) -> Vec<u8> {
    let mut bytes =
        [format!("{:80}", "solid, though it is binary").as_bytes(), &(facets.len() as u32).to_le_bytes()]
            .concat();
    for corners in facets {
        let numbers = [0.0; 3].iter().chain(corners.as_flattened());
        bytes.extend(numbers.flat_map(|&x| (x as f32).to_le_bytes()).chain([0, 0]));
    }
    bytes
}

/// Two components of six facets each.
fn tri(facets: &Triangles, extra_columns: &str) -> Vec<u8> {
    let points =
        facets.as_flattened().iter().map(|[x, y, z]| format!("{x:.1} {y:.1} {z:.1}{extra_columns}\n"));
    let corners = (0..facets.len()).map(|k| format!("{} {} {}\n", 3 * k + 1, 3 * k + 2, 3 * k + 3));
    let tags = (0..facets.len()).map(|k| format!("{}\n", 1 + k / 6));
    format!(
        "{} {}\n{}",
        3 * facets.len(),
        facets.len(),
        points.chain(corners).chain(tags).collect::<String>()
    )
    .into()
}

/// Big-endian, in Fortran's records.
fn binary_tri(facets: &Triangles) -> Vec<u8> {
    let count = facets.len() as u32;
    let records: [Vec<u32>; 4] = [
        vec![3 * count, count],
        facets.as_flattened().as_flattened().iter().map(|&x| (x as f32).to_bits()).collect(),
        (1..=3 * count).collect(),
        (0..count).map(|k| 1 + k / 6).collect(),
    ];
    let framed =
        |words: &Vec<u32>| [&[4 * words.len() as u32], &words[..], &[4 * words.len() as u32]].concat();
    records.iter().flat_map(framed).flat_map(u32::to_be_bytes).collect()
}

const OBJ: &str = "# a cube\nmtllib none.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1 0.5\n\
                   vn 0 0 1\ng lid\nf 5//1 6//1 7//1 8//1\ng tub\nf 1 4 3 2\nf 1/1 2/1 6/1 5/1\nf 2 3 7 6\nf 3 4 \\\n8 7\nf -8 -4 -1 -5\n";

/// The unit cube in every format, with the names of its components.
pub fn cubes() -> Vec<(&'static str, Vec<u8>, &'static [&'static str])> {
    let (lid, tub) = (cube()[..2].to_vec(), cube()[2..].to_vec());
    vec![
        ("box.stl", stl(&[("Created by an exporter", &cube())]), &["box"]),
        ("box.STL", stl(&[("lid", &lid), ("farfield", &tub)]), &["lid", "farfield-wall"]),
        ("box.stl", binary_stl(&cube()), &["box"]),
        ("box.obj", OBJ.into(), &["lid", "tub"]),
        ("box.tri", tri(&cube(), ""), &["1", "2"]),
        ("box.tri", tri(&cube(), " 0.0 0.0 1.0"), &["1", "2"]),
        ("box.tri", binary_tri(&cube()), &["1", "2"]),
    ]
}

#[test]
fn every_format_gives_the_same_body_with_its_names() {
    for (name, bytes, names) in cubes() {
        let model = read(name, &bytes).unwrap();
        assert_eq!(model.names, names);
        let gas = gas_of(&model, &GeometryRequest::default(), &mut Repairs::default()).unwrap();
        assert!((volume_within_walls(&gas) - 1.0).abs() < 1e-12, "{name}");
    }
}

#[test]
fn a_concave_polygon_is_filled_without_overlap() {
    let model =
        read("l.obj", b"v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n").unwrap();
    let part = &model.parts[0];
    let areas = part.list.iter().map(|facet| 0.5 * area_vector(&part.corners(facet))[2].abs());
    assert_eq!(areas.sum::<f64>(), 3.0);
}

#[test]
fn a_cad_model_tells_its_unit() {
    let unit = |text: &str| match surface::parse(text.into(), Path::new("m"), 1 << 20).unwrap() {
        GeometryFile::Cad(model) => model.unit.map(|(_, metres)| metres),
        _ => panic!("not a CAD model"),
    };
    let step = |units: &str| {
        format!("ISO-10303-21;\n#1=(NAMED_UNIT(*)SI_UNIT($,.RADIAN.));\n{units}\nEND-ISO-10303-21;")
    };
    let millimetre = "#2=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));";
    assert_eq!(unit(&step(millimetre)), Some(1e-3));
    assert_eq!(unit(&step("#2=(LENGTH_UNIT()\nNAMED_UNIT(*)SI_UNIT($,.METRE.));")), Some(1.0));
    assert_eq!(
        unit(&step(&format!("{millimetre}#3=(CONVERSION_BASED_UNIT('inch',#4)LENGTH_UNIT());"))),
        Some(0.0254)
    );
    let iges = |flag: u32| {
        let global = format!("1H,,1H;,3Ha,b,1Hf,1Hs,1Hv,32,38,6,308,15,1Hr,1.,{flag},1HM,1,0.1;");
        format!("{:72}S      1\n{global:72}G      1\n{:72}T      1\n", "", "")
    };
    assert_eq!([1, 2, 6].map(|flag| unit(&iges(flag))), [Some(0.0254), Some(1e-3), Some(1.0)]);
}
