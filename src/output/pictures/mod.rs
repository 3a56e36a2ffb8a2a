//! PNG pictures of fields and curves.

mod animation;
mod axes;
mod camera;
mod canvas;
mod chart;
mod colour;
mod colour_bar;
mod contours;
mod field;
mod framing;
mod history;
mod interval;
mod outliers;
mod plot;
mod plot_options;
mod raster;
mod run_pictures;
mod scene;
mod schlieren;
mod section;
mod section_view;
mod shading;
mod sketch;
mod skin;
mod slice_choice;
mod solution_file;
mod streamlines;
mod surface_view;
#[cfg(test)]
mod tests;
mod triad;
mod wall_layout;
mod wall_table;

pub(super) use chart::{Curve, LineStyle, Panel, Scale, draw_chart};
pub use history::draw_history;
pub(super) use interval::Interval;
pub use plot::plot;
pub use plot_options::PlotOptions;
pub use run_pictures::{Extras, draw_flow};
pub use sketch::draw_sketch;
