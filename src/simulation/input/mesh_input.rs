//! Reads a case's mesh: in slices on all ranks if it can, and otherwise whole on the root.

use super::placement::place_slice;
use crate::case::{CaseSettings, MeshSource};
use crate::error::{Error, Result};
use crate::mesh::converted::{ConvertedFile, MeshSlice};
use crate::mesh::{self, Mesh, MeshOutline, Provenance};
use crate::parallel::{MIN_POINTS_PER_RANK, World};

/// What a rank holds of a mesh that is not yet distributed.
pub enum MeshInput<const D: usize> {
    /// Present on the root alone.
    Whole(Option<Mesh<D>>),
    Slice(MeshSlice<D>),
}

/// Collective.
fn provenance(world: World, case: &CaseSettings) -> Provenance {
    let MeshSource::File(path) = &case.mesh.source else { return Provenance::default() };
    world.first(world.is_root().then(|| mesh::provenance_of(path))).unwrap_or_default()
}

/// Whether the case leaves `mesh.axisymmetric` to its mesh, and that is a wedge. Collective.
pub fn implies_axisymmetry(world: World, case: &CaseSettings) -> bool {
    !case.gives(&["mesh", "axisymmetric"]) && provenance(world, case).is_wedge
}

/// The factor that the mesh's coordinates still need, and any warning. An adapted mesh is in its case's lengths
/// already. Collective.
pub fn remaining_scale(world: World, case: &CaseSettings) -> (f64, Option<String>) {
    let (scale, provenance) = (case.mesh.scale, provenance(world, case));
    if !provenance.is_adapted || scale == 1.0 || provenance.scale == Some(1.0) {
        return (scale, None);
    } else if provenance.scale == Some(scale) {
        return (1.0, None);
    }
    let message = "an adapted mesh includes the `scale` of the run that wrote it, and this one scales it again. Unless that \
                   is meant, remove the key";
    (scale, Some(case.warning_at(&["mesh", "scale"], message)))
}

/// The case's file, if the ranks can read it in slices. Collective.
pub fn open_for_slicing(world: World, case: &CaseSettings) -> Result<Option<ConvertedFile>> {
    let settings = &case.mesh;
    let (MeshSource::File(path), false) =
        (&settings.source, settings.geometry.is_some() || world.size() == 1)
    else {
        return Ok(None);
    };
    // Only the root touches a file in another format, which other machines need not see.
    let is_large = |file: ConvertedFile| file.outline().points >= (MIN_POINTS_PER_RANK * world.size()) as u64;
    let is_sliced = world.on_root(|| Ok(ConvertedFile::open(path)?.is_some_and(is_large)))?;
    if !world.any(is_sliced == Some(true)) {
        return Ok(None);
    }
    let unseen = || {
        let (path, rank) = (path.display(), world.rank());
        Error::Input(format!(
            "{path}: rank {rank} cannot open the mesh; put it where every machine can read it"
        ))
    };
    world.agree(ConvertedFile::open(path).and_then(|file| file.ok_or_else(unseen))).map(Some)
}

/// This rank's slice, with its points where the case puts them. Collective.
pub fn read_slice<const D: usize>(
    world: World,
    (case, scale): (&CaseSettings, f64),
    file: ConvertedFile,
) -> Result<(MeshInput<D>, MeshOutline)> {
    let mut outline = file.outline().clone();
    let mut slice = world.agree(file.slice(world.rank(), world.size()))?;
    let lengths = slice.points.as_flattened_mut().iter_mut().chain(outline.extents.as_flattened_mut());
    lengths.for_each(|length| *length *= scale);
    place_slice(world, case, &mut slice, &mut outline)?;
    Ok((MeshInput::Slice(slice), outline))
}
