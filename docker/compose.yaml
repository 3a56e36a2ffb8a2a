# One MPI job across two containers. Run it again and it resumes.
#   docker compose -f docker/compose.yaml up --exit-code-from head
# WORK: a folder that uid 1000 may write, seen as /work; a volume by default.
# JOB: the solver's arguments; the scramjet by default.
x-node: &node
  image: ${NODE_IMAGE:-euler-mpi-node}
  init: true
  networks: [mpi]
  volumes:
    - ${WORK:-work}:/work
    - keys:/home/euler/.ssh

services:
  head:
    <<: *node
    hostname: head
    depends_on: [worker]
    environment:
      RANKS_PER_CONTAINER: ${RANKS_PER_CONTAINER:-1}
    command: head worker euler-mpi --resume ${JOB:-/usr/share/euler-mpi/scramjet.toml --output scramjet-output}

  worker:
    <<: *node
    hostname: worker
    command: worker
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: node
      args: [RUST_IMAGE, BASE_IMAGE]

networks:
  mpi:
    internal: true

volumes:
  work:
  keys:
