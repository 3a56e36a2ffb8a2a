//! Tells a file's format from its content, as several tools share an extension such as `.msh`.

use super::{cgns, exodus, fluent, gmsh, hdf_filters, medit, plot3d, su2, ugrid};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::RawMesh;
use hdf5_reader::Hdf5File;
use std::path::Path;

const HDF5_SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// How far into a file the mark of a foreign format is looked for.
const HEAD_BYTES: usize = 4096;

const BY_GMSH: &str = "convert it with `gmsh FILE -save -format msh41 -o NEW.msh`";
const BY_MESHIO: &str = "convert it with `meshio convert FILE NEW.vtk --output-format vtk42` and then `gmsh NEW.vtk \
                         -save -format msh41 -o NEW.msh`. The boundary's names are lost on the way";
const FROM_SURFACE: &str = "name it as `mesh.geometry`, and the solver meshes the gas around it";
const OPENFOAM: &str = "this is a file of an OpenFOAM case; name the case's folder, or its constant/polyMesh";

/// A mark near the start of a file, the format that it shows, and the cure.
const FOREIGN_FORMATS: [(&str, &str, &str); 11] = [
    ("$NOD\n", "a Gmsh mesh of version 1", BY_GMSH),
    ("# vtk DataFile", "a VTK file", BY_GMSH),
    ("<VTKFile", "a VTK XML file", BY_MESHIO),
    ("    -1\n  ", "an I-DEAS universal file", BY_GMSH),
    ("\nGRID", "a Nastran deck", BY_GMSH),
    ("*NODE", "an Abaqus deck", "convert it with `meshio convert FILE NEW.exo`"),
    ("GAMBIT NEUTRAL", "a Gambit neutral file", "export it again as a Fluent mesh"),
    ("#!TDV", "a Tecplot file", "export it again as CGNS"),
    ("VARIABLES", "a Tecplot file", "export it again as CGNS"),
    ("FACET NORMAL", "an STL surface", FROM_SURFACE),
    ("ISO-10303", "a STEP model", FROM_SURFACE),
];

#[derive(Clone, Copy, PartialEq)]
pub enum FileFormat {
    Cgns,
    Exodus,
    Fluent,
    Gmsh,
    Medit,
    Plot3d,
    Su2,
    Ugrid,
}

impl FileFormat {
    /// The extension counts only where the content leaves a doubt.
    pub fn of(bytes: &[u8], extension: &str) -> MeshResult<FileFormat> {
        Ok(if bytes.trim_ascii().is_empty() {
            return Err(MeshError::new("the file is empty; export the mesh again"));
        } else if bytes.starts_with(HDF5_SIGNATURE) {
            Self::within_hdf5(bytes)?
        } else if cgns::is_adf(bytes) {
            FileFormat::Cgns
        } else if matches!(bytes, [b'C', b'D', b'F', 1 | 2 | 5, ..]) {
            FileFormat::Exodus
        } else if medit::recognises(bytes) {
            FileFormat::Medit
        } else if fluent::recognises(bytes) {
            FileFormat::Fluent
        } else if extension == "su2" && su2::recognises(bytes) {
            FileFormat::Su2
        } else if gmsh::recognises(bytes) {
            FileFormat::Gmsh
        } else if su2::recognises(bytes) {
            FileFormat::Su2
        } else if plot3d::EXTENSIONS.contains(&extension) {
            FileFormat::Plot3d
        } else if extension == "ugrid" || ugrid::recognises(bytes) {
            FileFormat::Ugrid
        } else if plot3d::recognises(bytes) {
            FileFormat::Plot3d
        } else {
            return Err(MeshError::new(describe_foreign(bytes, extension)));
        })
    }

    fn within_hdf5(bytes: &[u8]) -> MeshResult<FileFormat> {
        let members = Hdf5File::from_bytes(bytes).and_then(|file| file.root_group()?.member_names());
        let (groups, datasets) =
            members.map_err(|error| hdf_filters::describe(&error, "h5repack -f NONE FILE NEW"))?;
        let has = |name: &str| groups.iter().chain(&datasets).any(|member| member == name);
        let (what, cure) = if has("CGNSLibraryVersion") || has(" format") {
            return Ok(FileFormat::Cgns);
        } else if has("num_nodes") {
            return Ok(FileFormat::Exodus);
        } else if has("meshes") {
            (
                "a Fluent file in HDF5",
                "write it in the legacy format, after `/file/cff-files? no`, or as CGNS",
            )
        } else if has("ENS_MAA") {
            ("a MED file", "export it again as CGNS")
        } else {
            ("an HDF5 file that is neither CGNS nor Exodus", "export the mesh as one of those")
        };
        Err(MeshError::new(describe(what, cure)))
    }

    /// `path` leads to the files that belong with this one.
    pub fn parse(self, bytes: &[u8], path: &Path, max_bytes: u64) -> MeshResult<RawMesh> {
        match self {
            FileFormat::Cgns => cgns::parse(bytes, path, max_bytes),
            FileFormat::Exodus => exodus::parse(bytes, max_bytes),
            FileFormat::Fluent => fluent::parse(bytes),
            FileFormat::Gmsh => gmsh::parse(bytes),
            FileFormat::Medit => medit::parse(bytes),
            FileFormat::Plot3d => plot3d::parse(bytes, path),
            FileFormat::Su2 => su2::parse(bytes),
            FileFormat::Ugrid => ugrid::parse(bytes, path),
        }
    }

    /// Whether the format's reader can tell where in the file a node or an element stands.
    pub fn has_offsets(self) -> bool {
        !matches!(self, FileFormat::Cgns | FileFormat::Exodus | FileFormat::Plot3d)
    }
}

fn describe(what: &str, cure: &str) -> String {
    format!(
        "this is {what}, which the solver does not read{}; {cure}",
        if cure == FROM_SURFACE { " as a mesh" } else { "" }
    )
}

fn describe_foreign(bytes: &[u8], extension: &str) -> String {
    let head =
        String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]).replace('\r', "").to_uppercase();
    if head.contains("FOAMFILE") {
        return OPENFOAM.into();
    }
    match (FOREIGN_FORMATS.iter().find(|(mark, ..)| head.contains(&mark.to_uppercase())), extension) {
        (Some((_, what, cure)), _) => describe(what, cure),
        (_, "stl" | "iges" | "igs" | "brep" | "obj") => describe("a surface or a CAD model", FROM_SURFACE),
        _ => "this is not a mesh in a format that the solver reads: CGNS, Exodus II, Fluent, Gmsh, MEDIT, OpenFOAM, \
              Plot3D, SU2 or UGRID. Export it as one of these, or name a .geo file"
            .into(),
    }
}
