//! Finds PETSc and generates bindings for the few of its functions that we call.

use std::env;
use std::path::PathBuf;

const CURE: &str = "Install it (Debian and Ubuntu: libpetsc-real-dev), or load its module, or set PETSC_DIR \
                    (and PETSC_ARCH for a build in place).";

fn main() {
    for variable in ["PETSC_DIR", "PETSC_ARCH", "HDF5_DIR", "MPI_PKG_CONFIG", "CRAY_MPICH_DIR", "MPICC"] {
        println!("cargo:rerun-if-env-changed={variable}");
    }
    println!("cargo:rerun-if-changed=build.rs");
    detect_hdf5_locking_option();
    let (petsc, mpi) = (find_petsc(), find_mpi());
    // Module systems do not always put these libraries on the loader's path when a job runs.
    let petsc_directories = petsc.link_paths.iter().filter(|_| env::var_os("PETSC_DIR").is_some()).cloned();
    for directory in
        petsc_directories.chain(env::var_os("HDF5_DIR").map(|root| PathBuf::from(root).join("lib")))
    {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{}", directory.display());
    }

    let includes =
        petsc.include_paths.iter().chain(&mpi.include_paths).map(|path| format!("-I{}", path.display()));
    bindgen::Builder::default()
        .header_contents("petsc.h", "#include <petscsnes.h>")
        .clang_args(includes)
        .allowlist_function("Petsc(Initialized?|Finalize|GetVersionNumber|(Push|Pop)ErrorHandler|Options(HasName|GetAll|Left(Get|Restore))|HasExternalPackage|MallocA|FreeA)")
        .allowlist_var("PETSC_COMM_WORLD")
        .allowlist_function("Vec(Create|SetSizes|SetBlockSize|SetType|Duplicate|Destroy|GetLayout|(Get|Restore)Array(Read|Write)?)")
        .allowlist_function("Mat(Create|Shell[GS]et(Context|Operation)|Set(Up|Layouts|Sizes|BlockSize|Type|FromOptions|ValuesBlocked))")
        .allowlist_function("Mat(XAIJSetPreallocation|Assembly(Begin|End)|Destroy)")
        .allowlist_function("Mat(CreateMPIAdj|Partitioning(Create|Set(Adjacency|Type|UseEdgeWeights)|Apply|Destroy))")
        .allowlist_function("IS((Get|Restore)Indices|Destroy)")
        .allowlist_function("PC(GetType|SetType|Shell(Set(Apply|Name|Context)|GetContext))")
        .allowlist_function("KSP(Create|Destroy|GetPC|Set(Type|PCSide|Operators|Tolerances|OptionsPrefix|FromOptions|ConvergenceTest)|GMRESSetRestart|Solve|Get(IterationNumber|ConvergedReason|ResidualNorm|Tolerances))")
        .allowlist_function("SNES(Create|Destroy|Solve|Get(KSP|LineSearch|Solution|ConvergedReason)|ConvergedDefault|LineSearchSet(Type|PreCheck))")
        .allowlist_function("SNESSet(Type|Function|Jacobian|Tolerances|ConvergenceTest|MaxLinearSolveFailures|DivergenceTolerance|OptionsPrefix|FromOptions)")
        .blocklist_type("MPI_Comm")
        .prepend_enum_name(false)
        .layout_tests(false)
        .generate_comments(false)
        .generate()
        .unwrap_or_else(|error| panic!("cannot read PETSc's headers: {error}. Is libclang installed, and was PETSc built with the MPI that MPI_PKG_CONFIG, CRAY_MPICH_DIR or `mpicc` names?"))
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

/// The `mpi` crate's own search, so that both see the same MPI.
fn find_mpi() -> build_probe_mpi::Library {
    build_probe_mpi::probe().unwrap_or_else(|errors| {
        let reasons: Vec<_> = errors.iter().map(ToString::to_string).collect();
        panic!("cannot find MPI:\n{}", reasons.join("\n"))
    })
}

/// `H5Pset_file_locking` came with HDF5 1.10.7 and 1.12.1. The `hdf5` crate reports each version it has reached.
fn detect_hdf5_locking_option() {
    let has_reached = |version| env::var_os(format!("DEP_HDF5_VERSION_{version}")).is_some();
    println!("cargo:rustc-check-cfg=cfg(hdf5_locking_option)");
    if has_reached("1_12_1") || has_reached("1_10_7") && !has_reached("1_12_0") {
        println!("cargo:rustc-cfg=hdf5_locking_option");
    }
}
