//! The walls' values as the columns of a table, and as the quantity of a plot.

use super::surface::WallSurface;
use crate::output::fields::derived::{NodalArray, objective_field};
use crate::output::pictures::Scale;
use crate::output::sampling::AXIS_NAMES;
use crate::output::tables::csv;

pub struct WallColumn<'a> {
    /// As a cell of the header.
    pub title: String,
    array: &'a NodalArray,
    component: usize,
}

impl WallColumn<'_> {
    pub fn at(&self, point: usize) -> f64 {
        self.array.values[point * self.array.width + self.component]
    }
}

/// The columns of those arrays that the surface has. A vector has one for each axis.
pub fn named<'a>(surface: &'a WallSurface, names: &[&str]) -> Vec<WallColumn<'a>> {
    let arrays = names.iter().filter_map(|name| surface.array(name));
    arrays.flat_map(|array| of_array(surface, array, &format!("{}_", array.name))).collect()
}

/// An objective's derivatives by the coordinates and by the volume.
pub fn derivatives<'a>(surface: &'a WallSurface, objective: &str) -> Vec<WallColumn<'a>> {
    let names = [objective_field(objective, "by_position"), by_volume(objective)];
    let arrays = names.iter().filter_map(|name| surface.array(name));
    arrays.flat_map(|array| of_array(surface, array, &format!("{objective}_d"))).collect()
}

/// The name of the array of an objective's derivatives by the volume.
pub fn by_volume(objective: &str) -> String {
    format!("{objective}_dV")
}

/// The values, the label and the scale of a plot of the pressure, which is its coefficient if there is one.
pub fn plotted_pressure(surface: &WallSurface) -> (&[f64], &'static str, Scale) {
    match surface.array("cp") {
        Some(cp) => (&cp.values, "Pressure coefficient", Scale::Reversed),
        None => (&surface.array("pressure").expect("gas has a pressure").values, "Pressure", Scale::Linear),
    }
}

/// The titles of a vector's columns are the `stem` and an axis.
fn of_array<'a>(surface: &WallSurface, array: &'a NodalArray, stem: &str) -> Vec<WallColumn<'a>> {
    let column = |component: usize| {
        let title =
            if array.width == 1 { array.name.clone() } else { format!("{stem}{}", AXIS_NAMES[component]) };
        WallColumn { title: csv::text(&title), array, component }
    };
    (0..array.width.min(surface.dimension)).map(column).collect()
}
