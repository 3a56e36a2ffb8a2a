//! The pictures of the flow that a run draws when it ends.

use super::camera::Camera;
use super::contours::DEFAULT_CONTOURS;
use super::field::{PictureField, SECTION_FIELDS, WALL_FIELD};
use super::framing::default_window;
use super::scene::PictureScene;
use super::section::Section;
use super::section_view::SectionView;
use super::skin::Skin;
use super::slice_choice::default_plane;
use super::surface_view::{SurfaceKind, SurfaceView};
use super::wall_layout::WallLayout;
use crate::error::Result;
use crate::output::folder::{MESH_PICTURE, WALLS_PICTURE};
use crate::output::sampling::Quantity;
use crate::parallel::Part;
use crate::simulation::Fields;
use std::path::Path;

/// The pictures that only some runs draw.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub mesh: bool,
    pub schlieren: bool,
}

/// Collective: draws `mach.png`, `density.png`, a hot gas's `temperature.png` and the extras; in 3D, of a slice, and then also the walls' pressure.
pub fn draw_flow<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    is_wall: impl Fn(&str) -> bool,
    directory: &Path,
    extras: Extras,
) -> Result<()> {
    let (world, mesh) = (part.halo.world(), &part.mesh);
    let at_points = |field: &PictureField| -> Vec<f64> {
        let mut values = field.values(mesh, fields, &[], |point| part.node_of_point[point as usize] as usize);
        part.halo.exchange(&mut values);
        part.node_of_point.iter().map(|&node| values[node as usize]).collect()
    };
    let scene = PictureScene {
        world,
        mesh,
        owns_cell: &part.owns_cell,
        is_wall: &Vec::from_iter(mesh.boundary_names.iter().map(|name| is_wall(name))),
        velocity: &Vec::from_iter(part.node_of_point.iter().map(|&node| fields.velocity[node as usize])),
        pressure: &at_points(&WALL_FIELD),
    };
    let walls = WallLayout::of(&scene);
    if let Some(walls) = &walls {
        let skin =
            Skin::gather(&scene, scene.faces_on(&walls.chosen), |point| part.point_ids[point as usize]);
        let pressure = skin.collect(|point| scene.pressure[point as usize]);
        world.on_root(|| {
            let view = SurfaceView::new(&skin, Camera::facing(walls), SurfaceKind::of(walls), false);
            view.draw(&WALL_FIELD, &pressure, None, DEFAULT_CONTOURS).save(&directory.join(WALLS_PICTURE))
        })?;
    }

    let section = Section::new(world, mesh, &part.owns_cell, default_plane(&scene, walls.as_ref()));
    let bounds = section.bounds();
    if bounds[0].is_empty() {
        // The middle of a mesh in several pieces may be empty.
        return Ok(());
    }
    let window = default_window(&section, bounds, walls.as_ref());
    let view =
        SectionView::new(&section, window, walls.is_some_and(|body| body.is_immersed) && window != bounds);
    let schlieren = extras.schlieren.then_some(PictureField::Flow(Quantity::Schlieren));
    let temperature = fields.temperature.is_some().then_some(PictureField::Flow(Quantity::Temperature));
    for field in SECTION_FIELDS.iter().chain(&schlieren).chain(&temperature) {
        let picture = view.draw(field, &at_points(field), None, DEFAULT_CONTOURS, None);
        let path = directory.join(format!("{}.png", field.file_stem()));
        world.agree(picture.map_or(Ok(()), |canvas| canvas.save(&path)))?;
    }
    let cells = extras.mesh.then(|| view.draw_mesh(&format!("{} nodes", part.total_nodes))).flatten();
    world.agree(cells.map_or(Ok(()), |canvas| canvas.save(&directory.join(MESH_PICTURE))))
}
