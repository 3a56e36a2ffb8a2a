//! `mesh.msh`: an adapted mesh in Gmsh's text format 2.2, with its boundary names.

use crate::error::Result;
use crate::mesh::{ADAPTED_SIGNATURE, scale_record};
use crate::output::atomic::{commit_or_discard, temporary_path};
use crate::parallel::{BlockDistribution, World};
use crate::remesh::{AdaptiveMesh, NO_TAG, POINTS, sides_of};
use std::fs::File;
use std::io::Write;
use std::path::Path;

/// Gmsh's numbers for a segment, a triangle and a tetrahedron, by dimension.
const ELEMENT_TYPES: [u8; 4] = [0, 1, 2, 4];

/// The root writes the ranks' lines in turn, so that it never holds them all. The coordinates include this
/// `mesh.scale`. Collective.
pub fn write(path: &Path, adapted: &AdaptiveMesh, scale: f64) -> Result<()> {
    let world = adapted.mesh.world;
    let mut file = world.is_root().then(|| File::create(temporary_path(path))).transpose();
    let mut append = |text: &[u8]| {
        if let Ok(Some(open)) = &mut file {
            file = open.write_all(text).and_then(|()| std::mem::replace(&mut file, Ok(None)));
        }
    };
    append([ADAPTED_SIGNATURE, &scale_record(scale), &physical_names(adapted)].concat().as_bytes());
    for (name, lines) in [("Nodes", node_lines(adapted)), ("Elements", element_lines(world, adapted))] {
        append(format!("${name}\n{}\n", world.sum(lines.lines().count() as u64)).as_bytes());
        world.visit_on_root(lines.as_bytes(), &mut append);
        append(format!("$End{name}\n").as_bytes());
    }
    let written = file.map(drop);
    world.on_root(|| commit_or_discard(path, written)).map(drop)
}

/// Boundary k has the physical tag k + 1, and the cells have the next.
fn physical_names(adapted: &AdaptiveMesh) -> String {
    let (names, dimension) = (&adapted.shape.boundary_names, adapted.mesh.dimension);
    let lines: String = (1..)
        .zip(names)
        .map(|(tag, name)| format!("{} {tag} \"{}\"\n", dimension - 1, name.replace(['\n', '\r'], " ")))
        .collect();
    let count = names.len() + 1;
    format!("$PhysicalNames\n{count}\n{lines}{dimension} {count} \"gas\"\n$EndPhysicalNames\n")
}

fn node_lines(adapted: &AdaptiveMesh) -> String {
    let (rows, world) = (adapted.table(POINTS.0), adapted.mesh.world);
    let ids = BlockDistribution::new(world, world.sum((rows.len() / POINTS.1) as u64)).range();
    let line = |(id, row): (u64, &[f64])| format!("{} {:?} {:?} {:?}\n", id + 1, row[0], row[1], row[2]);
    ids.zip(rows.chunks(POINTS.1)).map(line).collect()
}

fn element_lines(world: World, adapted: &AdaptiveMesh) -> String {
    let (cells, shape, dimension) = (&adapted.mesh.cells, &adapted.shape, adapted.mesh.dimension);
    let line = |id: u64, physical: usize, entity: u32, points: &[u64]| {
        let numbers: String = points.iter().map(|point| format!(" {}", point + 1)).collect();
        format!("{} {} 2 {} {}{numbers}\n", id + 1, ELEMENT_TYPES[points.len() - 1], physical + 1, entity + 1)
    };
    let faces = || {
        cells.iter().flat_map(|cell| {
            let sides =
                sides_of([0, 1, 2, 3], dimension).zip(cell.patches).filter(|&(_, patch)| patch != NO_TAG);
            sides.map(|(side, patch)| (side.map(|k| cell.vertices[k as usize].point), patch))
        })
    };
    let first_face = world.sum(cells.len() as u64) + world.offset(faces().count() as u64);
    let of_cells = cells.iter().map(|cell| {
        line(cell.id, shape.boundary_names.len(), 0, &cell.vertices.map(|vertex| vertex.point)[..=dimension])
    });
    let of_faces = (first_face..).zip(faces()).map(|(id, (points, patch))| {
        line(id, shape.patches[patch as usize].boundary as usize, patch, &points[..dimension])
    });
    of_cells.chain(of_faces).collect()
}
