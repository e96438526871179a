# shellcheck shell=bash
# What the checks of deploy/ share. GMESP names the built program.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
GMESP=$(realpath "${GMESP:?set GMESP to the built program}")
GMESP_DATA=$(realpath "${GMESP_DATA:-$checkout/../shared/data}")
export GMESP GMESP_DATA

# An instance that lasts long enough to be disturbed, and its optimum from the reference values.
# shellcheck disable=SC2034 # The checks use it.
problem=(data124.mat -s 20 -t 10)
optimum=46.30116940

fail() { echo "FAILED: $*" >&2; exit 1; }

# need COMMAND PACKAGE...: installs Debian's packages where the command is missing.
need() {
  command -v "$1" >/dev/null && return
  shift
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# await WHAT COMMAND...: repeats the command until it succeeds.
await() {
  local what=$1 deadline=$((SECONDS + 180))
  shift
  until "$@"; do
    ((SECONDS < deadline)) || fail "waited in vain for $what"
    sleep 0.1
  done
  echo "$SECONDS s: $what"
}

# holds CONDITION: whether the JSON on standard input meets a condition of jq's. No input does not.
holds() { [[ $(jq "$1") == true ]]; }

is_optimum() { holds ".status == \"optimal\" and (.objective - $optimum | fabs) < 1e-6"; }

need jq jq
