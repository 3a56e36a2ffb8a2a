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
    example!("scramjet", "Mach 3 inlet with two struts and a train of shocks", "scramjet.msh", "scramjet.geo"),
    example!("reflected-shock", "An oblique shock reflects from a wall, with its exact solution"),
    example!("compression-corner", "Mach 2 flow turned by 10 degrees, with its exact solution"),
];

/// The example of this name, or an error that lists them all.
pub fn find(name: &str) -> Result<&'static Example> {
    ALL.iter().find(|example| example.name == name).ok_or_else(|| {
        let names: Vec<&str> = ALL.iter().map(|example| example.name).collect();
        let cure = suggest::cure(name, &names, "The examples are");
        Error::Input(format!("there is no example `{name}`{cure}"))
    })
}
