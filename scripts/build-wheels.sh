#!/bin/bash
# Makes the wheels bms and bms-client, from a build that has the Python module.
# usage: scripts/build-wheels.sh BUILD_FOLDER WHEEL_FOLDER
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# pip leaves its own files in the folders that it builds, so it gets a copy.
mkdir "$work/client"
cp -r "$root"/{CMakeLists.txt,pyproject.toml,setup.py} "$work"
cp -r "$root/client/python" "$work/client"
rm -f "$2"/bms*.whl
BMS_BUILD_DIR=$(realpath "$1") /usr/bin/python3 -m pip --quiet wheel --no-index --no-deps \
  --no-build-isolation --wheel-dir "$2" "$work" "$work/client/python"
ls "$2"/bms*.whl
