#!/usr/bin/env bash
# Installs this checkout of zoho-access, at its pinned versions, into the virtual environment $1.
set -euo pipefail
trap 'echo "zoho-access could not be installed." >&2; exit 1' ERR  # pip's own 2 would read as drift

unset "${!ZOHO_@}" ISSUE_TOKEN  # the job's credentials reach every step, and no installer needs them

source=$(cd "$(dirname "$0")/.." && pwd)
requirement="$source${EXTRAS:-}"
if [[ -f "$1/installed" && "$(<"$1/installed")" == "$requirement" ]]; then
  exit 0
fi

# -I keeps a venv.py or pip.py in the repository under test from being run.
"${PYTHON:-python3}" -I -m venv "$1"
install=("$1/bin/python" -I -m pip install --quiet --disable-pip-version-check --constraint "$source/constraints.txt")
# A constraint does not reach the tools of an isolated build, which would be the newest ones.
"${install[@]}" hatchling
"${install[@]}" --no-build-isolation "$requirement"
printf '%s' "$requirement" >"$1/installed"
