# shellcheck shell=bash
# Finds what the scripts need and, on Debian or Ubuntu, installs what is missing. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
target=$(cd "$root" && realpath -m "${CARGO_TARGET_DIR:-target}" 2>/dev/null || echo "$root/target")

say() { printf '==> %s\n' "$*" >&2; }

fail() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

have() { command -v "$1" >/dev/null 2>&1; }

# install_packages PACKAGE...: takes Debian's names.
install_packages() {
    (($#)) || return 0
    have apt-get || fail "install what your system calls these Debian packages, then run this again:
    $*
On a cluster, load the modules for MPI, PETSc and parallel HDF5, and set PETSC_DIR and HDF5_DIR.
See docs/clusters.md."

    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    if ((EUID != 0)); then
        { have sudo && sudo true; } || fail "ask an administrator to run this, then try again:
    apt-get install $*"
        as_root=(sudo "${as_root[@]}")
    fi
    say "Installing $*"
    "${as_root[@]}" apt-get update -qq >&2 || say "Some package lists are out of reach; trying with the rest"
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 "$@" >&2 ||
        fail "apt-get could not install: $*"
}

# need_programs PROGRAM:PACKAGE...
need_programs() {
    local pair missing=()
    for pair; do
        PATH=$PATH:/usr/sbin:/sbin type -P "${pair%:*}" >/dev/null || missing+=("${pair#*:}")
    done
    install_packages ${missing[@]+"${missing[@]}"}
}

need_rust() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
    have cargo || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    found=$(rustc --version 2>/dev/null) || fail "Rust $needed or newer is needed; install it with rustup"
    found=${found#rustc }
    found=${found%% *}
    printf '%s\n' "$needed" "$found" | sort -C -V ||
        fail "Rust $needed or newer is needed, and this is $found; run: rustup update stable"
}

have_libclang() {
    [[ -n ${LIBCLANG_PATH:-} ]] || have clang || compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null
}

pkg_config_knows() { pkg-config --exists "$1" 2>/dev/null; }

is_parallel_hdf5() { [[ $(pkg-config --cflags --libs "$1" 2>/dev/null) == *mpi* ]]; }

# Libraries named by PETSC_DIR, HDF5_DIR, MPI_PKG_CONFIG, CRAY_MPICH_DIR and MPICC count as present.
need_libraries() {
    local missing=()
    have cc || missing+=(build-essential)
    have pkg-config || missing+=(pkg-config)
    have_libclang || missing+=(libclang-dev)
    [[ -n ${MPI_PKG_CONFIG:-}${CRAY_MPICH_DIR:-} ]] || have "${MPICC:-mpicc}" || missing+=(libopenmpi-dev)
    have mpirun || missing+=(openmpi-bin)
    [[ -n ${PETSC_DIR:-} ]] || pkg_config_knows PETSc || missing+=(libpetsc-real-dev)
    [[ -n ${HDF5_DIR:-} ]] || is_parallel_hdf5 hdf5 || is_parallel_hdf5 hdf5-openmpi || missing+=(libhdf5-openmpi-dev)
    install_packages ${missing[@]+"${missing[@]}"}

    # With the serial HDF5 installed too, Debian may give the plain name to that one.
    if [[ -z ${HDF5_DIR:-} ]] && ! is_parallel_hdf5 hdf5; then
        HDF5_DIR=/usr/lib/$(cc -print-multiarch)/hdf5/openmpi
        export HDF5_DIR
    fi
}

# Leaves the solver's path in EULER_MPI; builds nothing if that already names one.
need_solver() {
    [[ -z ${EULER_MPI:-} ]] || return 0
    need_rust
    need_libraries
    say "Building the solver"
    (cd "$root" && cargo build --release --locked)
    export EULER_MPI=$target/release/euler-mpi
}

# need_python REQUIREMENTS: leaves in `python` an interpreter that has those packages.
need_python() {
    python=${EULER_PYTHON:-$target/venv/bin/python}
    [[ -z ${EULER_PYTHON:-} ]] || return 0

    if ! "$python" -c 'import importlib.util as u; assert u.find_spec("pip")' 2>/dev/null; then
        python3 -c 'import ensurepip, venv' 2>/dev/null || install_packages python3-venv
        python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))' || fail "Python 3.10 or newer is needed"
        python3 -m venv --clear "$target/venv"
    fi
    local installed
    installed=$target/venv/installed-$(cksum <"$1" | cut -d ' ' -f 1)
    if [[ ! -e $installed ]]; then
        say "Installing ${1#"$root"/} into $target/venv"
        "$python" -m pip install --quiet --no-compile --disable-pip-version-check -r "$1" >&2 ||
            fail "pip failed; without a network, set EULER_PYTHON to a Python that has the packages of $1"
        touch "$installed"
    fi
}
