//! The first mesh of a geometry: from a checkpoint if one has it, and else made anew, with a picture of any flaw.

use crate::case::CaseSettings;
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::geometry::{Flaw, MeshingLimits, Sketch};
use crate::output::checkpoint::stored_first_mesh;
use crate::output::pictures::draw_sketch;
use crate::parallel::World;
use crate::simulation::{CaseMesh, MemoryBudget};
use std::path::PathBuf;

/// The case's whole mesh, on the root. `checkpoints` may hold it, and only the root's count. Collective.
pub fn obtain(
    world: World,
    case: &CaseSettings,
    checkpoints: impl Iterator<Item = PathBuf>,
    interrupt: &Interrupt,
) -> Result<Option<CaseMesh>> {
    let limits = MeshingLimits { max_bytes: MemoryBudget::of(world).max_file_bytes(), interrupt };
    let make = || {
        let request = case.mesh.meshed_geometry();
        let mut stored =
            checkpoints.take_while(|_| request.is_some()).filter_map(|path| stored_first_mesh(&path));
        let stored = stored.find(|mesh| request.is_some_and(|request| mesh.serves(request)));
        stored.map_or_else(|| CaseMesh::read(case, &limits), Ok).map_err(|flaw| with_picture(flaw, case))
    };
    let mesh = world.is_root().then(make);
    world.sleep_until_all_arrive();
    world.agree(mesh.transpose())
}

/// Draws beside the case's output folder, and gives the picture's path.
pub fn draw(sketch: &Sketch, case: &CaseSettings) -> Result<PathBuf> {
    let stem = case.path.file_stem().unwrap_or_default().to_string_lossy();
    let path = case.output.directory.with_file_name(format!("{stem}-geometry.png"));
    draw_sketch(sketch, &path).map(|()| path)
}

fn with_picture(Flaw { error, sketch }: Flaw, case: &CaseSettings) -> Error {
    match sketch.and_then(|sketch| draw(&sketch, case).ok()) {
        Some(path) => Error::Input(format!("{error}. {} shows the place", path.display())),
        None => error,
    }
}
