//! Finds Gmsh, and reads its log.

use super::process::find_program;
use std::env;
use std::path::{Path, PathBuf};

pub const MESSAGES_SHOWN: usize = 5;
pub const INSTALLING: &str = "meshing a geometry needs `gmsh`, which is not on PATH; install it (`apt install gmsh`, or \
                              `scripts/install-gmsh` without root), or set EULER_MPI_GMSH to its folder";

/// In the folder that `EULER_MPI_GMSH` names, or else on `PATH` or where `scripts/install-gmsh` puts it.
pub fn find_gmsh() -> Option<PathBuf> {
    let folders = match env::var_os("EULER_MPI_GMSH").filter(|named| !named.is_empty()).map(PathBuf::from) {
        Some(program) if program.is_file() => return std::path::absolute(program).ok(),
        Some(folder) => vec![folder.join("bin"), folder],
        None => {
            let own =
                env::var_os("HOME").map(|home| Path::new(&home).join(".local/share/euler-mpi/gmsh/bin"));
            env::split_paths(&env::var_os("PATH").unwrap_or_default()).chain(own).collect()
        }
    };
    find_program(folders, &["gmsh"])
}

/// The first messages of one severity in Gmsh's log, without its closing summary.
pub fn messages<'a>(log: &'a str, level: &str) -> Vec<&'a str> {
    let texts =
        log.lines().filter_map(|line| Some(line.strip_prefix(level)?.trim_start().strip_prefix(':')?.trim()));
    texts.take_while(|text| !text.starts_with("---")).take(MESSAGES_SHOWN).collect()
}
