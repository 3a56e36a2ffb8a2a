//! What a case asks for beyond its flow: figures, their gradients by its numbers, and trims.

/// The coefficients that need three dimensions.
pub const LATERAL: [&str; 6] = ["side_force", "side", "roll", "yaw", "wind_roll", "wind_yaw"];
pub(super) const LONGITUDINAL: [&str; 7] =
    ["lift", "drag", "moment", "axial", "normal", "pitch", "centre_of_pressure"];

#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    /// Of the wall that is named, or else of all that count.
    Coefficient(&'static str, Option<String>),
    /// A figure of a boundary holds that boundary's name.
    MassFlow(String),
    Recovery(String),
    Thrust,
    SpecificImpulse,
    Torque,
    /// At the probe of this name.
    Probe(String, ProbeQuantity),
    /// The root mean square of the relative overpressure along the line of this name.
    LinePressure(String),
}

impl Figure {
    /// Whether it is read in the gas, and not on the boundaries.
    pub fn is_off_body(&self) -> bool {
        matches!(self, Figure::Probe(..) | Figure::LinePressure(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProbeQuantity {
    Pressure,
    Density,
    Mach,
    Temperature,
}

impl ProbeQuantity {
    pub(super) const NAMED: [(&str, Self); 4] = [
        ("pressure", Self::Pressure),
        ("density", Self::Density),
        ("mach", Self::Mach),
        ("temperature", Self::Temperature),
    ];
}

#[derive(Clone, Debug, PartialEq)]
pub struct Objective {
    /// As the case gives it.
    pub name: String,
    pub figure: Figure,
}

#[derive(Clone, Debug)]
pub struct GradientSettings {
    pub of: Vec<Objective>,
    pub by: Vec<CaseNumber>,
    pub stability: bool,
}

#[derive(Clone, Debug)]
pub struct CaseNumber {
    /// As `--set` takes it.
    pub key: String,
    pub value: f64,
    /// What a change of the value should be compared with.
    pub scale: f64,
}

/// Figures that must reach their targets, and as many numbers of the case to vary.
#[derive(Clone, Debug)]
pub struct TrimSettings {
    pub figures: Vec<Objective>,
    pub targets: Vec<f64>,
    pub by: Vec<CaseNumber>,
}
