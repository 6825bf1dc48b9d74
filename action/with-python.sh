#!/usr/bin/env bash
# Runs a command in which $PYTHON finds its own libpython. setup-python's builds look for it only in
# /opt/hostedtoolcache, and a self-hosted runner or a container keeps them elsewhere.
set -euo pipefail

libraries="${PYTHON%/bin/*}/lib"
if [[ "$libraries" == /* ]] && compgen -G "$libraries/libpython3*.so*" >/dev/null; then
  export LD_LIBRARY_PATH="$libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
fi
exec "$@"
