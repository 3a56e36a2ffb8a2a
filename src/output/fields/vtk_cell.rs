//! VTK's numbers for the kinds of cell, and its order of their corners.

use crate::fem::MOST_CORNERS;
use crate::mesh::{CellKind, Cells};
use crate::numbers::{cross, difference, dot, sum};
use std::array::from_fn;

pub fn vtk_type(kind: CellKind) -> u8 {
    match kind {
        CellKind::Triangle => 5,
        CellKind::Quadrilateral => 9,
        CellKind::Tetrahedron => 10,
        CellKind::Hexahedron => 12,
        CellKind::Prism => 13,
        CellKind::Pyramid => 14,
    }
}

pub fn kind_of_vtk(code: u8) -> Option<CellKind> {
    CellKind::ALL.into_iter().find(|&kind| vtk_type(kind) == code)
}

/// Which way the first triangle of a prism faces. Every other kind has one order, in Gmsh and in any VTK.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrismOrder {
    /// As in VTK up to 9.6, and as meshio expects of VTK's files.
    Outward,
    /// As in VTK from 9.7, in Gmsh and in our meshes.
    Inward,
}

impl PrismOrder {
    /// The order that gives a positive volume in the VTK of a version such as `9.3` or `9.7.1`.
    pub fn of_vtk(version: &str) -> Result<PrismOrder, &'static str> {
        let numbers: Result<Vec<u32>, _> = version.split('.').map(str::parse).collect();
        match numbers.as_deref() {
            Ok(&[major, minor, ..]) if (major, minor) >= (9, 7) => Ok(PrismOrder::Inward),
            Ok([_, _, ..]) => Ok(PrismOrder::Outward),
            _ => Err("write a version of VTK, such as 9.7"),
        }
    }

    /// No file says which order it has, and the releases differ, so the sign of the volume must tell.
    pub fn of(cells: &Cells, points: &[[f64; 3]]) -> PrismOrder {
        let jacobian_at_centre = |corners: &[u32]| {
            let corner = |k: usize| &points[corners[k] as usize];
            let [a, b, c] = from_fn(|k| sum(corner(k), corner(k + 3)));
            let normal = cross(&difference(&b, &a), &difference(&c, &a));
            (0..3).map(|k| dot(&normal, &difference(corner(k + 3), corner(k)))).sum::<f64>()
        };
        let prisms = cells.iter().filter(|&(kind, _)| kind == CellKind::Prism);
        let volume: f64 = prisms.map(|(_, corners)| jacobian_at_centre(corners)).sum();
        if volume < 0.0 { PrismOrder::Outward } else { PrismOrder::Inward }
    }

    /// Takes a cell's corners from the mesh's order to this one, or back. The first one fills the rest.
    pub fn arrange(self, kind: CellKind, corners: &[u32]) -> [u32; MOST_CORNERS] {
        let mut arranged = from_fn(|k| *corners.get(k).unwrap_or(&corners[0]));
        if (kind, self) == (CellKind::Prism, PrismOrder::Outward) {
            arranged.swap(1, 2);
            arranged.swap(4, 5);
        }
        arranged
    }
}
