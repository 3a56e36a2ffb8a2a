# From the top of the repository:
#   docker build -f docker/Dockerfile -t euler-mpi .
#   docker run --rm euler-mpi mpirun -n 2 euler-mpi /usr/share/euler-mpi/scramjet.toml --output out
# The two bases must be of one Debian release. Without a registry, docker/make-base makes both.
ARG RUST_IMAGE=rust:1.95-slim-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${RUST_IMAGE} AS build
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        build-essential pkg-config libclang-dev libopenmpi-dev libpetsc-real-dev libhdf5-openmpi-dev \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
WORKDIR /source
# The dependencies get a layer of their own, which a change to the solver leaves alone.
COPY Cargo.toml Cargo.lock ./
RUN mkdir src && touch src/lib.rs && echo 'fn main() {}' >build.rs && cargo build --release --locked --lib
COPY . .
RUN touch build.rs src/lib.rs && cargo build --release --locked && strip target/release/euler-mpi
# Names the packages that hold the libraries it links to.
RUN mkdir debian && touch debian/control \
    && dpkg-shlibdeps -O target/release/euler-mpi >substvars && sed 's/^shlibs:Depends=//' substvars >depends

FROM ${BASE_IMAGE} AS solver
COPY --from=build /source/depends /tmp/
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get satisfy -y --no-install-recommends gmsh openmpi-bin "$(cat /tmp/depends)" \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb /tmp/depends \
    && useradd --create-home --uid 1000 euler \
    && install -d -o euler -g euler /work
COPY --from=build /source/target/release/euler-mpi /usr/local/bin/
COPY --from=build /source/cases/scramjet.toml /source/cases/scramjet.msh /usr/share/euler-mpi/
# Containers may not read each other's memory, and CI machines have few cores.
RUN printf '%s\n' 'btl_vader_single_copy_mechanism = none' 'rmaps_base_oversubscribe = 1' \
    >>/etc/openmpi/openmpi-mca-params.conf
USER euler
WORKDIR /work
CMD ["euler-mpi", "--help"]

# One host of a job that spans containers: see compose.yaml.
FROM solver AS node
USER root
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends openssh-server \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb /etc/ssh/ssh_host_* \
    && install -d -o euler -g euler -m 700 /home/euler/.ssh
COPY docker/mpi-node /usr/local/bin/
USER euler
ENTRYPOINT ["mpi-node"]

# The last stage is the default one.
FROM solver
