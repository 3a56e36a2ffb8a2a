//! The scalars that tables list and pictures show.

use crate::numbers::norm;
use crate::simulation::Fields;

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Density,
    Pressure,
    Mach,
    #[value(alias = "velocity")]
    Speed,
    #[value(name = "velocity_x")]
    VelocityX,
    #[value(name = "velocity_y")]
    VelocityY,
    #[value(name = "velocity_z")]
    VelocityZ,
    Detector,
    /// The size of the density's gradient, in grey
    Schlieren,
    /// That of a hot gas. `plot` finds any gas's among the stored fields.
    #[value(skip)]
    Temperature,
}

impl Quantity {
    /// For a column or a file.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    pub fn title(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Quantity::Density => ("density", "Density"),
            Quantity::Pressure => ("pressure", "Pressure"),
            Quantity::Mach => ("mach", "Mach number"),
            Quantity::Speed => ("speed", "Speed"),
            Quantity::VelocityX => ("velocity_x", "Velocity along x"),
            Quantity::VelocityY => ("velocity_y", "Velocity along y"),
            Quantity::VelocityZ => ("velocity_z", "Velocity along z"),
            Quantity::Detector => ("detector", "Shock detector"),
            Quantity::Schlieren => ("schlieren", "Density gradient"),
            Quantity::Temperature => ("temperature", "Temperature"),
        }
    }

    pub fn at(self, fields: &Fields, node: u32) -> f64 {
        let node = node as usize;
        match self {
            Quantity::Density => fields.density[node],
            Quantity::Pressure => fields.pressure[node],
            Quantity::Mach => fields.mach[node],
            Quantity::Speed => norm(&fields.velocity[node]),
            Quantity::VelocityX => fields.velocity[node][0],
            Quantity::VelocityY => fields.velocity[node][1],
            Quantity::VelocityZ => fields.velocity[node][2],
            Quantity::Detector => fields.detector[node],
            Quantity::Temperature => fields.temperature.as_ref().map_or(f64::NAN, |values| values[node]),
            // The pictures take the density's gradient.
            Quantity::Schlieren => fields.density[node],
        }
    }
}
