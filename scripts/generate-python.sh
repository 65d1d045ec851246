#!/bin/sh
# Regenerates the Python client's message classes from proto/. They are committed so
# that pip needs no protoc.
# usage: scripts/generate-python.sh [OUTPUT_DIR]
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:-$root/client/python}
protoc -I "$root/proto" --python_out "$out" --pyi_out "$out" "$root"/proto/bms/v1/*.proto
