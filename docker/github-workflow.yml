# Solves a case on every push. Copy this to .github/workflows/ in the repository that holds your case,
# set CASE, and set the repository variable EULER_MPI_GIT to a git URL of the solver.
name: flow
on: [push, pull_request]

env:
  CASE: case.toml

jobs:
  solve:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: Build the solver's image
        env:
          EULER_MPI_GIT: ${{ vars.EULER_MPI_GIT }}
        run: |
          git clone --depth 1 "$EULER_MPI_GIT" "$RUNNER_TEMP/euler-mpi"
          docker build -f "$RUNNER_TEMP/euler-mpi/docker/Dockerfile" -t euler-mpi "$RUNNER_TEMP/euler-mpi"
      # Any exit status but 0, such as 3 for a run that did not converge, fails the job.
      - name: Solve on two ranks
        run: |
          docker run --rm --user "$(id -u):$(id -g)" --env HOME=/tmp --volume "$PWD:/work" euler-mpi \
            mpirun -n 2 euler-mpi "$CASE" --output results --max-time 20m
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: results
