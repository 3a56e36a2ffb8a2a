//! The options of the `plot` command.

use super::interval::Interval;
use super::section::Plane;
use crate::error::{Error, Result};
use crate::output::sampling::AXIS_NAMES;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(group(clap::ArgGroup::new("shaded").args(["surface", "walls"])))]
pub struct PlotOptions {
    /// The fields to draw: density, pressure, mach, speed, detector, schlieren, or any stored array, such as cp.
    /// A vector's name gives its size, and NAME_x a component [default: mach,density; with --walls, pressure]
    #[arg(long, value_name = "FIELD", value_delimiter = ',')]
    pub(super) field: Vec<String>,
    /// Cut a 3D result by this plane, such as z=0.1 [default: through the body, or else the middle]
    #[arg(long, value_name = "AXIS=POSITION", conflicts_with = "shaded")]
    pub(super) slice: Option<Plane>,
    /// Draw streamlines, about so many across the picture [default: 30]
    #[arg(long, value_name = "COUNT", num_args = 0..=1, default_missing_value = "30")]
    #[arg(conflicts_with = "shaded", value_parser = clap::value_parser!(u8).range(1..))]
    pub(super) streamlines: Option<u8>,
    /// Draw the shaded walls of a 3D result
    #[arg(long)]
    pub(super) walls: bool,
    /// Draw the shaded boundary of a 3D result; if that holds a body, the body alone
    #[arg(long)]
    pub(super) surface: bool,
    /// Look at the boundary from within the gas, which uncovers the floor of a duct
    #[arg(long, requires = "shaded")]
    pub(super) inside: bool,
    /// Where the boundary is seen from, in degrees: from -y toward x, then up toward z [default: to suit the
    /// walls, or else -30,25]
    #[arg(long, value_name = "TURN,RISE", requires = "shaded", allow_hyphen_values = true, value_parser = pair)]
    pub(super) view: Option<[f64; 2]>,
    /// The axis that --view takes for upward. With y it turns from +z toward x, and with x from +y toward z
    #[arg(long, value_name = "AXIS", requires = "view", value_parser = axis)]
    pub(super) up: Option<usize>,
    /// Show only LEFT,RIGHT,BOTTOM,TOP; with --surface or --walls, XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX
    #[arg(long, value_name = "BOUNDS", allow_hyphen_values = true, value_parser = intervals)]
    window: Option<Box<[Interval]>>,
    /// Show the whole domain, however small the body in it
    #[arg(long, conflicts_with = "window")]
    pub(super) whole: bool,
    /// The ends of the colour bar [default: the extremes in view, less any outliers at a body's edges]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = interval)]
    pub(super) range: Option<Interval>,
    /// The number of contour lines; 0 also leaves out the sonic line [default: 15; 0 with --animate or
    /// --streamlines, and on the whole boundary]
    #[arg(long, value_name = "COUNT")]
    pub(super) contours: Option<u8>,
    /// Make a GIF of each field from the snapshots of a transient run
    #[arg(long)]
    pub(super) animate: bool,
}

type Parsed<T> = std::result::Result<T, &'static str>;

fn numbers(text: &str) -> Parsed<Vec<f64>> {
    let number = |word: &str| word.trim().parse().ok().filter(|x: &f64| x.abs() < 1e100);
    text.split(',').map(number).collect::<Option<_>>().ok_or("write numbers with commas between them")
}

fn axis(text: &str) -> Parsed<usize> {
    AXIS_NAMES.iter().position(|name| name.eq_ignore_ascii_case(text)).ok_or("write x, y or z")
}

fn pair(text: &str) -> Parsed<[f64; 2]> {
    numbers(text)?.try_into().map_err(|_| "write two numbers with a comma between them")
}

fn ordered([low, high]: [f64; 2]) -> Parsed<Interval> {
    let is_wide = high - low > 1e-12 * low.abs().max(1e-88);
    is_wide.then_some(Interval { low, high }).ok_or("each lower bound must come before a greater upper bound")
}

fn interval(text: &str) -> Parsed<Interval> {
    ordered(pair(text)?)
}

fn intervals(text: &str) -> Parsed<Box<[Interval]>> {
    match numbers(text)?.as_chunks() {
        (pairs, []) => pairs.iter().copied().map(ordered).collect(),
        _ => Err("write a lower and an upper bound for each axis, such as -0.5,1.5,-1,1"),
    }
}

impl PlotOptions {
    pub(super) fn window<const N: usize>(&self, form: &str) -> Result<Option<[Interval; N]>> {
        let wrong = |_| Error::Input(format!("--window needs {} numbers here: {form}", 2 * N));
        self.window.as_deref().map(|intervals| intervals.try_into().map_err(wrong)).transpose()
    }
}
