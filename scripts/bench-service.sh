#!/bin/sh
# Measures bmsd on loopback, and prints each ratio beside its baseline and target.
#   scripts/bench-service.sh                 everything, with a soak of one minute
#   scripts/bench-service.sh ingest soak=600 any of ingest, latency, interference and soak,
#                                            each with its seconds if wished
# The stores go in $TMPDIR, which should be on the disk that is to be measured.
set -eu
build=$(cd "$(dirname "$0")/.." && pwd)/build
cmake --build "$build" --target service_bench >&2
exec "$build/tests/bin/service_bench" "$@"
