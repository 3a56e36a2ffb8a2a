#!/usr/bin/env bash
# Solves one case for each value of one key, as a job array with one index for each value:
#   sbatch --array 0-2 scripts/slurm/array.sbatch CASE states.freestream.mach 0.7 0.8 0.9
# Task i writes to sweep-output/i. Submit it again, and tasks that ran out of time go on.
#SBATCH --job-name=euler-mpi-sweep
#SBATCH --ntasks=8
#SBATCH --time=1:00:00
#SBATCH --signal=USR1@120
set -euo pipefail

case_file=${1:?give a case, a key and its values}
key=${2:?give a key and its values}
values=("${@:3}")
index=${SLURM_ARRAY_TASK_ID:?submit this with --array}
value=${values[index]:?there is no value for this index}

echo "Task $index: $key = $value"
srun "${EULER_MPI:-euler-mpi}" "$case_file" --set "$key=$value" --output "sweep-output/$index" --resume
