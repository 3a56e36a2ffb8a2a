//! Gmsh's scripts that fill the surface round the gas with tetrahedra. The walls' facets stay as they are, since
//! coarser ones could cross one another at a thin edge.

use super::facets::{FacetSide, Facets, TaggedFacet, area_vector, edges};
use super::gas_region::BOX_TAG;
use super::gmsh_run::RESULT;
use super::mend::weld;
use super::seeds::seeds;
use super::sizes::SizeField;
use crate::mesh::surface::RawFacets;
use crate::numbers::{cross, dot, sum};
use crate::tuning::first_mesh::GROWTH;
use std::collections::BTreeMap;
use std::fmt::Write;

pub const SURFACE_FILE: &str = "surface.msh";
/// Gmsh's Delaunay and HXT.
pub const ALGORITHMS: [u32; 2] = [1, 10];

/// The script that meshes the flat sides of the box, in cells that grow from the walls' `size`. Cutting has left them
/// in needles.
pub fn sides_script(gas: &Facets, size: f64) -> String {
    let (mut text, sides) = ("Geometry.AutoCoherence = 0;\n".to_owned(), gas.sides());
    let tag = |facet: u32| gas.list[facet as usize].tag;
    let is_inner = |edge: &[FacetSide]| matches!(edge, [a, b] if tag(a.facet) == tag(b.facet));
    // For each facet of a side, the lines that bound it, by their signed tags and their ends.
    let (mut lines, mut is_known) =
        (BTreeMap::<usize, Vec<(i64, [u32; 2])>>::new(), vec![false; gas.points.len()]);
    let mut on_walls = Vec::new();
    let rims =
        edges(&sides).filter(|edge| !is_inner(edge) && edge.iter().any(|side| tag(side.facet) >= BOX_TAG));
    for (line, edge) in (1_i64..).zip(rims) {
        for point in
            edge[0].ends.into_iter().filter(|&point| !std::mem::replace(&mut is_known[point as usize], true))
        {
            let [x, y, z] = gas.points[point as usize];
            let _ = writeln!(text, "Point({}) = {{{x:e}, {y:e}, {z:e}}};", point + 1);
        }
        let _ = writeln!(text, "Line({line}) = {{{}, {}}};", edge[0].ends[0] + 1, edge[0].ends[1] + 1);
        if edge.iter().any(|side| tag(side.facet) < BOX_TAG) {
            let _ = writeln!(text, "Transfinite Curve{{{line}}} = 2;");
            on_walls.push((edge[0].ends[0] + 1).to_string());
        }
        for side in edge {
            lines
                .entry(side.facet as usize)
                .or_default()
                .push((if side.is_forward { line } else { -line }, side.directed()));
        }
    }
    let mut count = 0;
    for region in gas.regions(is_inner).into_iter().filter(|region| gas.list[region[0]].tag >= BOX_TAG) {
        let mut rings = rings(region.iter().filter_map(|facet| lines.get(facet)).flatten().copied());
        // The outer ring is the one that turns about the side's normal.
        let normal = region
            .iter()
            .fold([0.0; 3], |total, &facet| sum(&total, &area_vector(&gas.corners(&gas.list[facet]))));
        let turn =
            |&(_, ends): &(i64, [u32; 2])| dot(&cross(&gas.ends(ends)[0], &gas.ends(ends)[1]), &normal);
        rings.sort_by_key(|ring| ring.iter().map(turn).sum::<f64>() < 0.0);
        let first = count + 1;
        for ring in rings {
            count += 1;
            let tags = Vec::from_iter(ring.iter().map(|(line, _)| line.to_string()));
            let _ = writeln!(text, "Curve Loop({count}) = {{{}}};", tags.join(", "));
        }
        let _ = writeln!(text, "Plane Surface({first}) = {{{first}:{count}}};");
    }
    if !on_walls.is_empty() {
        let _ = writeln!(
            text,
            "Field[1] = Distance; Field[1].PointsList = {{{}}};\nField[2] = MathEval; Field[2].F = \"{size:e} + {} * F1\";\n\
             Background Field = 2;",
            on_walls.join(", "),
            GROWTH[1]
        );
    }
    text + &format!(
        "Mesh.MeshSizeExtendFromBoundary = 0;\nMesh.RandomFactor = 1e-12;\nMesh 2;\nSave \"{RESULT}\";"
    )
}

/// Joins directed lines into closed rings.
fn rings(lines: impl Iterator<Item = (i64, [u32; 2])>) -> Vec<Vec<(i64, [u32; 2])>> {
    let (mut leaving, mut found) =
        (BTreeMap::from_iter(lines.map(|line| ((line.1[0], line.0), line))), Vec::new());
    while let Some((_, first)) = leaving.pop_first() {
        let mut ring = vec![first];
        while let Some(end) = ring.last().map(|line| line.1[1]).filter(|&end| end != first.1[0])
            && let Some((&key, _)) = leaving.range((end, i64::MIN)..(end, i64::MAX)).next()
        {
            ring.extend(leaving.remove(&key));
        }
        found.push(ring);
    }
    found
}

/// The walls of the `gas` and the meshed `sides`, as one Gmsh mesh with points in the gas.
pub fn surface_file(gas: &Facets, sides: &RawFacets, sizes: &SizeField) -> String {
    let mut all = gas.select((0..gas.list.len()).filter(|&facet| gas.list[facet].tag < BOX_TAG));
    let list = sides.facets.iter().map(|&(corners, tag)| TaggedFacet { corners, tag }).collect();
    all.append(&Facets { points: sides.points.clone(), list });
    weld(&mut all, 0.0);
    let seeds = seeds(&all, sizes);
    let mut text =
        format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", all.points.len() + seeds.len());
    for (tag, [x, y, z]) in (1..).zip(all.points.iter().chain(&seeds)) {
        let _ = writeln!(text, "{tag} {x:e} {y:e} {z:e}");
    }
    let _ = writeln!(text, "$EndNodes\n$Elements\n{}", all.list.len() + seeds.len());
    // Gmsh tells the gas from the bodies by its having every one of these surfaces.
    let shells = (1..)
        .zip(all.regions(|_| true))
        .flat_map(|(shell, facets)| facets.into_iter().map(move |k| (shell, k)));
    for (tag, (shell, facet)) in (1..).zip(shells) {
        let [a, b, c] = all.list[facet].corners.map(|point| point + 1);
        let _ = writeln!(text, "{tag} 2 2 0 {shell} {a} {b} {c}");
    }
    for seed in 1..=seeds.len() {
        let _ = writeln!(text, "{} 15 2 0 {seed} {}", all.list.len() + seed, all.points.len() + seed);
    }
    text + "$EndElements\n"
}

pub fn volume_script(algorithm: u32) -> String {
    format!(
        "Merge \"{SURFACE_FILE}\";\nSurface Loop(1) = Surface{{:}};\nVolume(1) = {{1}};\nseeds() = Point{{:}};\nPoint{{seeds()}} In Volume{{1}};\nPhysical Surface(\"walls\") = Surface{{:}};\n\
         Physical Volume(\"gas\") = {{1}};\nMesh.Algorithm3D = {algorithm};\nMesh.MeshSizeExtendFromBoundary = 0;\nMesh.MeshSizeFactor = 1e6;\nMesh.OptimizeThreshold = 0.05;\nMesh.ToleranceInitialDelaunay = 1e-12;\nMesh.AngleToleranceFacetOverlap = 1e-4;\n\
         Mesh 3;\nSave \"{RESULT}\";"
    )
}
