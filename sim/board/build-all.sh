#!/usr/bin/env bash
# Builds every ECP5 board, and Cynthion with three seeds. Prints one JSON object for each build,
# and fails if any misses its timing. sim/run builds only Cynthion, with one seed.
#
#   sim/board/build-all.sh [BOARD:SEED...]
#
# It takes the tools from .venv, where sim/run puts them, or from the PATH.
set -euo pipefail
cd "$(dirname "$0")/../.."
export PATH="$PWD/.venv/bin:$PATH"

(($#)) || set -- cynthion:{1,2,3} butterstick:1 ecpix5:1 orbtrace-mini:1
status=0
for job; do
    board=${job%:*} seed=${job#*:}
    cargo run --quiet -- build --board "$board" --seed "$seed" --out "build/$board-$seed" --json ||
        status=1
done
exit "$status"
