#!/usr/bin/env bash
# Builds every board that has open tools, and Cynthion with three seeds. Prints one JSON object for
# each build, and fails if any misses its timing. OpenSTA and Icarus then check each ECP5's routes.
# sim/run does all this for Cynthion with one seed, and builds a lean ButterStick.
# It takes about an hour.
#
#   sim/board/build-all.sh [BOARD:SEED...]
set -euo pipefail
cd "$(dirname "$0")/../.."

(($#)) || set -- cynthion:{1,2,3} {butterstick,ecpix5,orbtrace-mini,tang-primer-20k}:1
status=0
for job; do
    board=${job%:*} seed=${job#*:}
    folder=$PWD/build/$board-$seed
    if ! cargo run --quiet -- build --board "$board" --seed "$seed" --out "$folder" --install-tools --json; then
        status=1
    elif [[ -f $folder/routed.config ]]; then
        SOFTFX2_BUILD=$folder sim/run board::routed --nocapture >&2 || status=1
    fi
done
exit "$status"
