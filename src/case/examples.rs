//! The cases that ship inside the binary.

use super::suggest;
use crate::error::{Error, Result};

pub struct Example {
    pub name: &'static str,
    pub description: &'static str,
    /// The name and content of each file. The case file, `<name>.toml`, comes first.
    pub files: &'static [(&'static str, &'static [u8])],
}

macro_rules! example {
    ($name:literal, $description:literal $(, $file:literal)*) => {
        Example {
            name: $name,
            description: $description,
            files: &[
                (concat!($name, ".toml"), include_bytes!(concat!("../../cases/", $name, ".toml"))),
                $(($file, include_bytes!(concat!("../../cases/", $file))),)*
            ],
        }
    };
}

pub static ALL: &[Example] = &[
    example!(
        "scramjet",
        "Mach 3 inlet with two struts and a train of shocks",
        "scramjet.msh",
        "scramjet.geo"
    ),
    example!("scramjet-fine", "The scramjet on a finer mesh; needs Gmsh", "scramjet.geo"),
    example!("reflected-shock", "An oblique shock reflects from a wall, with its exact solution"),
    example!("compression-corner", "Mach 2 flow turned by 10 degrees, with its exact solution"),
    example!("sinusoid", "A smooth hill of density drifts, for the order of convergence"),
    example!("sod", "Sod's shock tube, with its exact solution"),
    example!("double-rarefaction", "Two fans leave a near vacuum, with the exact solution"),
    example!("vortex", "An isentropic vortex crosses a periodic box"),
    example!("double-mach", "The double Mach reflection of a Mach 10 shock"),
    example!("forward-step", "Mach 3 flow starts over a step; needs Gmsh", "forward-step.geo"),
    example!("sedov", "Sedov's blast in cold gas"),
    example!("jet", "A Mach 2000 jet"),
    example!("rayleigh-taylor", "Heavy gas falls through light gas"),
    example!("aerofoil", "NACA 0012 at Mach 0.8, with lift and drag", "aerofoil.msh", "aerofoil.geo"),
    example!("cylinder", "The bow shock of a blunt body at Mach 10", "cylinder.msh", "cylinder.geo"),
    example!("nozzle", "A choked nozzle with a standing shock", "nozzle.msh", "nozzle.geo"),
    example!(
        "rocket-nozzle",
        "An axisymmetric nozzle with a given mass flow; needs Gmsh",
        "rocket-nozzle.geo"
    ),
    example!("capsule", "An axisymmetric re-entry capsule at Mach 6; needs Gmsh", "capsule.geo"),
    example!("capsule-hot", "The capsule at 7 km/s, in air in equilibrium; needs Gmsh", "capsule.geo"),
    example!(
        "hydrogen-engine",
        "A nozzle of area ratio 100, with its specific impulse; needs Gmsh",
        "rocket-nozzle.geo"
    ),
    example!("scramjet-hot", "The scramjet at Mach 8, in thermally perfect air", "scramjet.msh"),
    example!("rocket", "A finned rocket with its stability derivatives; needs Gmsh", "rocket.geo"),
    example!("finner", "The same rocket from its CAD file, with an error bar; needs Gmsh", "finner.step"),
    example!("ramp-3d", "Mach 2 ramp in 3D, on all four kinds of cell", "ramp-3d.msh", "ramp-3d.geo"),
    example!("scramjet-adapted", "The scramjet on a mesh that adapts to it", "scramjet.msh"),
    example!("aerofoil-adapted", "The aerofoil on a mesh that adapts to it", "aerofoil.msh"),
    example!("cylinder-adapted", "The cylinder on a mesh that adapts to it", "cylinder.msh"),
    example!("sphere-adapted", "The bow shock of a sphere at Mach 3; needs Gmsh", "sphere-adapted.geo"),
    example!("wing-adapted", "A transonic swept wing; needs Gmsh", "wing-adapted.geo"),
];

/// The example of this name, or an error that lists them all.
pub fn find(name: &str) -> Result<&'static Example> {
    ALL.iter().find(|example| example.name == name).ok_or_else(|| {
        let names: Vec<&str> = ALL.iter().map(|example| example.name).collect();
        let hint = suggest::hint(name, &names, "The examples are");
        Error::Input(format!("there is no example `{name}`{hint}"))
    })
}
