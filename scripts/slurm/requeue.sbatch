#!/usr/bin/env bash
# Solves one case, over as many time limits as it takes:
#   sbatch --ntasks 64 --time 4:00:00 scripts/slurm/requeue.sbatch CASE [SOLVER OPTIONS]
# Slurm signals the solver ahead of the limit; it writes a checkpoint, and the job queues itself again.
# The lead time must cover one iteration and the checkpoint.
#SBATCH --job-name=euler-mpi
#SBATCH --ntasks=64
#SBATCH --time=4:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail
stopped=4

srun "${EULER_MPI:-euler-mpi}" --resume "$@"
status=$?
((status == stopped)) || exit "$status"

if ((${SLURM_RESTART_COUNT:-0} >= ${MAX_REQUEUES:-20})); then
    echo "Still unfinished after ${SLURM_RESTART_COUNT:-0} requeues; submit the job again to go on." >&2
    exit "$status"
fi
echo "Stopped with a checkpoint; requeueing job $SLURM_JOB_ID."
scontrol requeue "$SLURM_JOB_ID"
