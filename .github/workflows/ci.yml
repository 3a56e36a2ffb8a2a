# Runs the project's tests and linters. For a workflow that solves a user's case, see docker/github-workflow.yml.
name: ci

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  check:
    runs-on: ubuntu-24.04
    # Debian 12 has the tested versions of Open MPI, PETSc and HDF5.
    container: buildpack-deps:bookworm
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    env:
      CARGO_HOME: /opt/cargo
      RUSTUP_HOME: /opt/rustup
      CARGO_INCREMENTAL: "0"
    steps:
      - uses: actions/checkout@v4
      - name: Install the Rust version of Cargo.toml
        id: rust
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          curl --proto '=https' --tlsv1.2 -fsS https://sh.rustup.rs |
            sh -s -- -y --no-modify-path --profile minimal --default-toolchain "$version" --component clippy,rustfmt
          echo "$CARGO_HOME/bin" >>"$GITHUB_PATH"
          echo "version=$version" >>"$GITHUB_OUTPUT"
      # The Python environment is in target/ too.
      - uses: actions/cache@v4
        with:
          path: |
            /opt/cargo/registry
            target
          key: bookworm-${{ steps.rust.outputs.version }}-${{ hashFiles('Cargo.*', '.ci/requirements.txt', 'scripts/requirements.txt') }}
          restore-keys: bookworm-${{ steps.rust.outputs.version }}-
      # This installs MPI, PETSc, HDF5 and the linters itself.
      - run: .ci/run
