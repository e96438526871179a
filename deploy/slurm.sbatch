#!/usr/bin/env bash
# One search across a Slurm job: a coordinator on its first node, and a worker for each task.
#
#   sbatch --nodes=4 --cpus-per-task=32 deploy/slurm.sbatch matrix.csv -s 40 -t 20
#   sbatch --nodes=8 --cpus-per-task=32 deploy/slurm.sbatch --scaling 1,2,4,8 matrix.csv -s 40 -t 20
#
# Options of sbatch override those below. docs/deploy.md has the rest.
#
#SBATCH --job-name=gmesp
#SBATCH --time=4:00:00
#SBATCH --output=gmesp-%j.log
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --no-kill
set -euo pipefail

say() { echo "slurm.sbatch: $*" >&2; }
fail() { say "$1"; exit "$2"; }

[[ -n ${SLURM_JOB_ID:-} ]] || fail "submit this script with sbatch" 2
(($# > 0)) || fail "give the problem after the script's name, as for gmesp solve" 2
GMESP=$(command -v "${GMESP:-gmesp}") || fail "gmesp is not on the PATH: set GMESP to the program" 2

# The last task of an array has the array's own number, which would stand for all its tasks.
job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_JOB_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# Every node must see this folder.
folder=${GMESP_FOLDER:-gmesp-$SLURM_JOB_ID}
mkdir -p -- "$folder"
folder=$(cd -- "$folder" && pwd)
address_file=$folder/address
token=$(mktemp "$folder/token.XXXXXX") # which only its owner can read
trap 'rm -f "$token" "$address_file"' EXIT
head -c 32 /dev/urandom | base64 >"$token"

# The address by which Slurm itself reaches this node.
host=${GMESP_HOST:-$(scontrol show node "$SLURMD_NODENAME" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')}
listen=(--listen :0 --advertise "$host" --token-file "$token")
threads=${SLURM_CPUS_PER_TASK:-1}

# Adds an option to `files`, unless the user gave it.
files=()
arguments=("$@")
unless_given() {
  local argument
  for argument in "${arguments[@]}"; do
    [[ $argument != "$1" && $argument != "$1="* ]] || return 0
  done
  files+=("$1" "$2")
}

run_scaling_series() {
  local counts=${1:?--scaling needs the numbers of workers} count
  shift
  for count in ${counts//,/ }; do
    [[ $count =~ ^[1-9][0-9]*$ ]] || fail "--scaling needs numbers with commas between, not $counts" 2
    ((count <= ${SLURM_NTASKS:-$SLURM_JOB_NUM_NODES})) || fail "the job has too few tasks for $count workers" 2
  done
  unless_given --csv "$folder/scaling.csv"
  unless_given --plot "$folder/scaling.svg"
  # A timing cannot be resumed, so the series runs on until the wall time.
  trap '' USR1
  export GMESP GMESP_TOKEN_FILE=$token
  # shellcheck disable=SC2016 # The shell that gmesp starts for each run expands these.
  "$GMESP" bench scaling "$@" "${files[@]}" "${listen[@]}" \
    --workers "$counts" --threads "$threads" --launch '
      nodes=$((GMESP_WORKERS < SLURM_JOB_NUM_NODES ? GMESP_WORKERS : SLURM_JOB_NUM_NODES))
      exec srun --nodes="$nodes" --ntasks="$GMESP_WORKERS" --cpus-per-task="$GMESP_THREADS" \
        "$GMESP" worker "$GMESP_ADDRESS" --threads "$GMESP_THREADS" --token-file "$GMESP_TOKEN_FILE" --quiet'
}

is_running() { [[ -n $1 ]] && kill -0 "$1" 2>/dev/null; }

# Prints the job's nodes that are not lost, with commas between, their number, and that of their tasks.
surviving() {
  local group times counts=() alive node place=0 nodes=() tasks=0
  # "2(x3),1" means 2, 2, 2 and 1.
  for group in ${SLURM_TASKS_PER_NODE//,/ }; do
    times=1
    [[ ! $group =~ x([0-9]+) ]] || times=${BASH_REMATCH[1]}
    while ((times-- > 0)); do counts+=("${group%%(*}"); done
  done
  alive=$(scontrol show hostnames "$(squeue --noheader --jobs="$job" --format=%N)")
  for node in $(scontrol show hostnames "$SLURM_JOB_NODELIST"); do
    if grep -qxF -- "$node" <<<"$alive"; then
      nodes+=("$node")
      # With no number of tasks given, each node has one.
      tasks=$((tasks + (${SLURM_NTASKS:-0} > 0 ? counts[place] : 1)))
    fi
    place=$((place + 1))
  done
  echo "$(IFS=, && echo "${nodes[*]}") ${#nodes[@]} $tasks"
}

# The search outlives any one worker or node, so srun must too.
start_workers() {
  local size=() list nodes tasks
  # srun would take the job's size from the environment, which still counts the nodes that are lost.
  if ((starts > 0)) && read -r list nodes tasks < <(surviving) && [[ -n $tasks ]]; then
    size=(--nodelist="$list" --nodes="$nodes" --ntasks="$tasks")
  fi
  srun ${size[@]+"${size[@]}"} --cpus-per-task="$threads" --kill-on-bad-exit=0 --wait=0 --no-kill \
    "$GMESP" worker "$(<"$address_file")" --threads "$threads" --token-file "$token" --quiet &
  workers=$!
  starts=$((starts + 1))
}

# Keeps workers at work until the coordinator ends, or `stop` says why it must.
supervise() {
  while is_running "$coordinator" && [[ -z $stop ]]; do
    if [[ -z $workers && -s $address_file ]]; then
      start_workers
    elif [[ -n $workers ]] && ! is_running "$workers"; then
      # Workers end a moment before the coordinator does.
      sleep 2
      is_running "$coordinator" || break
      if ((starts < 3)); then
        say "every worker has ended: starting them again"
        start_workers
      else
        stop=${stop:-workers}
      fi
    fi
    sleep 0.5
  done
}

stop_workers() {
  local deadline=$((SECONDS + 3))
  while is_running "$workers" && ((SECONDS < deadline)); do sleep 0.2; done
  ! is_running "$workers" || kill "$workers" 2>/dev/null || true
}

run_search() {
  local coordinator workers='' starts=0 stop='' status=0 restarts=${SLURM_RESTART_COUNT:-0}
  trap 'stop=${stop:-wall-time}' USR1
  trap 'stop=cancelled' TERM
  unless_given --checkpoint "$folder/checkpoint"
  unless_given --output "$folder/result.json"
  rm -f "$address_file"
  say "run $((restarts + 1)) of job $SLURM_JOB_ID, with its files in $folder"
  "$GMESP" coordinator "$@" "${files[@]}" "${listen[@]}" --address-file "$address_file" &
  coordinator=$!

  # Slurm's SIGTERM may also end a `sleep`, which must not end the script.
  supervise || true
  # On SIGTERM the coordinator writes its checkpoint.
  ! is_running "$coordinator" || kill "$coordinator" 2>/dev/null || true
  while is_running "$coordinator"; do sleep 0.1 || true; done
  wait "$coordinator" || status=$?
  stop_workers || true

  # The coordinator ends with a signal's status only once its checkpoint is written.
  [[ $stop != wall-time || $status != 1 ]] || say "the search failed or was not saved: not requeueing"
  ((status == 128 + 15)) || return "$status"
  local resume="submit it again with GMESP_FOLDER=$folder to go on"
  case $stop in
    wall-time)
      ((restarts < ${GMESP_REQUEUES:-100})) || fail "the job has been requeued $restarts times; $resume" 1
      say "the wall time is near: requeueing"
      scontrol requeue "$job" || fail "Slurm would not requeue the job; $resume" 1
      ;;
    workers) fail "the workers ended three times before the search did; $resume" 1 ;;
    *) fail "the search was stopped; $resume" "$status" ;;
  esac
}

if [[ $1 == --scaling ]]; then
  shift
  run_scaling_series "$@"
else
  run_search "$@"
fi
