//! The scalar that a picture shows: its name, its looks and its values.

use super::colour::ColourMap;
use super::schlieren::density_gradient;
use crate::error::{Error, Result};
use crate::mesh::Mesh;
use crate::output::fields::derived::NodalArray;
use crate::output::folder::{MOLE_FRACTION, field_stem};
use crate::output::sampling::{AXIS_NAMES, Quantity};
use crate::simulation::Fields;
use clap::ValueEnum;

pub const SECTION_FIELDS: [PictureField; 2] =
    [PictureField::Flow(Quantity::Mach), PictureField::Flow(Quantity::Density)];
pub const WALL_FIELD: PictureField = PictureField::Flow(Quantity::Pressure);

#[derive(Clone, Debug, PartialEq)]
pub enum PictureField {
    Flow(Quantity),
    /// From an array of a solution file.
    Stored {
        name: String,
        array: String,
        entry: ArrayEntry,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ArrayEntry {
    Component(usize),
    Magnitude,
}

impl PictureField {
    /// The field of this name, or an error that lists all there are.
    pub fn named(name: &str, arrays: &[NodalArray]) -> Result<PictureField> {
        if let Ok(quantity) = Quantity::from_str(name, false) {
            return Ok(PictureField::Flow(quantity));
        }
        let is_stored_only = |field: &PictureField| Quantity::from_str(field.name(), false).is_err();
        let of_flow = Quantity::value_variants().iter().copied().map(PictureField::Flow);
        let all = Vec::from_iter(of_flow.chain(arrays.iter().flat_map(fields_of).filter(is_stored_only)));
        all.iter().find(|field| field.name() == name).cloned().ok_or_else(|| {
            let names = Vec::from_iter(all.iter().map(PictureField::name)).join(", ");
            Error::Input(format!("this result has no field `{name}`: give --field any of {names}"))
        })
    }

    pub fn is(&self, quantity: Quantity) -> bool {
        *self == PictureField::Flow(quantity)
    }

    fn name(&self) -> &str {
        match self {
            PictureField::Flow(quantity) => quantity.name(),
            PictureField::Stored { name, .. } => name,
        }
    }

    pub fn file_stem(&self) -> String {
        field_stem(self.name())
    }

    pub fn title(&self) -> String {
        match (self, self.name()) {
            (PictureField::Flow(quantity), _) => quantity.title().into(),
            (PictureField::Stored { entry: ArrayEntry::Magnitude, .. }, name) => format!("Size of {name}"),
            (_, "cp") => "Pressure coefficient".into(),
            (_, "temperature") => "Temperature".into(),
            (_, "total_pressure") => "Total pressure".into(),
            (_, name) => name
                .strip_prefix(MOLE_FRACTION)
                .map_or(name.into(), |species| format!("Mole fraction of {species}")),
        }
    }

    pub fn colour_map(&self) -> ColourMap {
        if self.is_thermodynamic() || self.is(Quantity::Detector) { ColourMap::WARM } else { ColourMap::COOL }
    }

    /// Whether it may be unbounded at a sharp edge, as an adjoint is.
    pub fn may_be_singular(&self) -> bool {
        matches!(self, PictureField::Stored { .. }) && !self.is_thermodynamic()
    }

    fn is_thermodynamic(&self) -> bool {
        ["density", "pressure", "cp", "temperature", "total_pressure"].contains(&self.name())
            || self.name().starts_with(MOLE_FRACTION)
    }

    /// Fields that mark fronts are lines already.
    pub fn has_contours(&self) -> bool {
        !self.is(Quantity::Schlieren) && !self.is(Quantity::Detector)
    }

    /// At each node; `node_of` gives each point's. A ghost's gradient lacks the cells of other ranks.
    pub fn values<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        fields: &Fields,
        arrays: &[NodalArray],
        node_of: impl Fn(u32) -> usize,
    ) -> Vec<f64> {
        let nodes = fields.density.len();
        match self {
            PictureField::Flow(Quantity::Schlieren) => density_gradient(mesh, &fields.density, node_of),
            PictureField::Flow(quantity) => (0..nodes as u32).map(|node| quantity.at(fields, node)).collect(),
            PictureField::Stored { array, entry, .. } => {
                let value = |row: &[f64]| match *entry {
                    ArrayEntry::Component(k) => row.get(k).copied().unwrap_or(f64::NAN),
                    ArrayEntry::Magnitude => row.iter().fold(0.0, |size, &x| x.hypot(size)),
                };
                match arrays.iter().find(|stored| stored.name == *array && stored.width > 0) {
                    Some(stored) => stored.values.chunks(stored.width).map(value).collect(),
                    // A snapshot from before a resume may lack the array.
                    None => vec![f64::NAN; nodes],
                }
            }
        }
    }
}

/// A scalar itself, or else a vector's size and its components.
fn fields_of(array: &NodalArray) -> Vec<PictureField> {
    let field = |suffix: String, entry| PictureField::Stored {
        name: format!("{}{suffix}", array.name),
        array: array.name.clone(),
        entry,
    };
    let component = |k: usize| {
        let label = if array.width <= 3 { AXIS_NAMES[k].to_owned() } else { k.to_string() };
        field(format!("_{label}"), ArrayEntry::Component(k))
    };
    match array.width {
        1 => vec![field(String::new(), ArrayEntry::Component(0))],
        width => [field(String::new(), ArrayEntry::Magnitude)]
            .into_iter()
            .chain((0..width).map(component))
            .collect(),
    }
}
