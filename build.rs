//! Finds PETSc and generates bindings for the few of its functions that we call.

use std::env;
use std::path::PathBuf;
use std::process::Command;

const CURE: &str = "Install it (Debian and Ubuntu: libpetsc-real-dev), or load its module, or set PETSC_DIR \
                    (and PETSC_ARCH for a build in place).";

fn main() {
    for variable in ["PETSC_DIR", "PETSC_ARCH", "HDF5_DIR", "MPICC"] {
        println!("cargo:rerun-if-env-changed={variable}");
    }
    println!("cargo:rerun-if-changed=build.rs");
    let petsc = find_petsc();
    // Module systems do not always put these libraries on the loader's path when a job runs.
    let petsc_directories = petsc.link_paths.iter().filter(|_| env::var_os("PETSC_DIR").is_some()).cloned();
    for directory in
        petsc_directories.chain(env::var_os("HDF5_DIR").map(|root| PathBuf::from(root).join("lib")))
    {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{}", directory.display());
    }

    let includes = petsc.include_paths.iter().map(|path| format!("-I{}", path.display()));
    bindgen::Builder::default()
        .header_contents("petsc.h", "#include <petscsnes.h>")
        .clang_args(includes.chain(mpi_include_flags()))
        .allowlist_function("Petsc(Initialized?|Finalize|GetVersionNumber|(Push|Pop)ErrorHandler|OptionsHasName)")
        .allowlist_var("PETSC_COMM_WORLD")
        .allowlist_function("Vec(Create|SetSizes|SetBlockSize|SetType|Duplicate|Destroy|(Get|Restore)Array(Read|Write)?)")
        .allowlist_function("Mat(Create(Shell)?|Shell[GS]et(Context|Operation)|Set(Sizes|BlockSize|Type|FromOptions|ValuesBlocked))")
        .allowlist_function("Mat(XAIJSetPreallocation|Assembly(Begin|End)|Destroy)")
        .allowlist_function("PC(GetType|SetType|Shell(Set(Apply|Name|Context)|GetContext))")
        .allowlist_function("KSP(GetPC|Set(Type|PCSide|Operators|Tolerances)|GMRESSetRestart|Solve|Get(IterationNumber|ConvergedReason|ResidualNorm|Tolerances))")
        .allowlist_function("SNES(Create|Destroy|Solve|Get(KSP|LineSearch|Solution|ConvergedReason)|ConvergedDefault|LineSearchSet(Type|PreCheck))")
        .allowlist_function("SNESSet(Type|Function|Jacobian|Tolerances|ConvergenceTest|MaxLinearSolveFailures|DivergenceTolerance|OptionsPrefix|FromOptions)")
        .blocklist_type("MPI_Comm")
        .prepend_enum_name(false)
        .layout_tests(false)
        .generate_comments(false)
        .generate()
        .unwrap_or_else(|error| panic!("cannot read PETSc's headers: {error}. Is libclang installed, and is `mpicc` that of PETSc's MPI?"))
        .write_to_file(PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("petsc.rs"))
        .expect("cannot write the bindings");
}

fn find_petsc() -> pkg_config::Library {
    let mut config = pkg_config::Config::new();
    config.statik(false);
    let Some(root) = env::var_os("PETSC_DIR").filter(|root| !root.is_empty()).map(PathBuf::from) else {
        let found = config.probe("PETSc").or_else(|_| config.probe("petsc"));
        return found.unwrap_or_else(|error| panic!("cannot find PETSc. {CURE}\n{error}"));
    };
    let arch = root.join(env::var_os("PETSC_ARCH").unwrap_or_default());
    let files = [&arch, &root]
        .into_iter()
        .flat_map(|prefix| ["PETSc.pc", "petsc.pc"].map(|name| prefix.join("lib/pkgconfig").join(name)));
    let file = files.into_iter().find(|file| file.exists());
    let file = file.unwrap_or_else(|| {
        panic!("PETSC_DIR is set, but {} holds no lib/pkgconfig/PETSc.pc. {CURE}", arch.display())
    });
    config
        .probe(&file.to_string_lossy())
        .unwrap_or_else(|error| panic!("cannot use {}: {error}", file.display()))
}

/// Asks the compiler wrapper first, as the `mpi` crate does, so that both see the same MPI.
fn mpi_include_flags() -> Vec<String> {
    let wrapper = env::var_os("MPICC").unwrap_or_else(|| "mpicc".into());
    match Command::new(wrapper).arg("-show").output() {
        Ok(shown) if shown.status.success() => {
            let text = String::from_utf8_lossy(&shown.stdout);
            text.split_whitespace()
                .filter(|flag| flag.starts_with("-I"))
                .map(|flag| flag.replace('"', ""))
                .collect()
        }
        _ => {
            let mpi = pkg_config::Config::new().cargo_metadata(false).probe("mpi");
            mpi.iter()
                .flat_map(|mpi| &mpi.include_paths)
                .map(|path| format!("-I{}", path.display()))
                .collect()
        }
    }
}
