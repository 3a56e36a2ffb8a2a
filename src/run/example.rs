//! `euler-mpi example`: the bundled cases.

use crate::case::examples;
use crate::error::{Error, Result};
use crate::output::{cannot_write, print_line, write_atomically};
use std::fs;
use std::path::Path;

pub fn list() -> Result<()> {
    let width = examples::ALL.iter().map(|example| example.name.len()).max().unwrap_or(0);
    for example in examples::ALL {
        print_line(&format!("{:width$}  {}", example.name, example.description));
    }
    print_line("\nWrite one out with: euler-mpi example NAME [DIR]");
    Ok(())
}

/// Writes nothing if that would replace a file with other contents.
pub fn write(name: &str, directory: &Path) -> Result<()> {
    let files = examples::find(name)?.files;
    let path_of = |file| directory.strip_prefix(".").unwrap_or(directory).join(file);
    for &(file, contents) in files {
        let path = path_of(file);
        if path.symlink_metadata().is_ok() && fs::read(&path).ok().as_deref() != Some(contents) {
            return Err(Error::Input(format!(
                "{} exists and differs from the example; move it away, or name another folder: \
                 euler-mpi example {name} DIR",
                path.display()
            )));
        }
    }
    fs::create_dir_all(directory).map_err(|error| cannot_write(directory, error))?;
    for &(file, contents) in files {
        write_atomically(&path_of(file), contents)?;
        print_line(&format!("wrote {}", path_of(file).display()));
    }
    print_line(&format!("Solve it with: mpirun -n 2 euler-mpi {}", path_of(files[0].0).display()));
    Ok(())
}
