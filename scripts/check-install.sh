#!/bin/bash
# Builds the last commit from a git URL, alone, through FetchContent and by pip, and runs each
# outside the checkout. It compiles the libraries three times, which is too slow for the tests.
# Arguments go to CMake.
set -euo pipefail

url=file://$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
work=$(mktemp -d)
server=
trap '[[ -z $server ]] || { kill "$server"; wait; }; rm -rf "$work"' EXIT
cd "$work"

git clone --quiet "$url" clone
cmake -S clone -B clone/build -G Ninja -DBMS_BUILD_TESTS=OFF "$@"
cmake --build clone/build --parallel "$(nproc)"
cmake --install clone/build --prefix prefix --component programs
cp -r clone/examples/cpp project
cp clone/scripts/demo.sh .
rm -rf clone
BMS_BIN=prefix/bin ./demo.sh

cmake -S project -B project/build -G Ninja -DBMS_GIT_URL="$url" "$@"
cmake --build project/build --parallel "$(nproc)"
[[ $(project/build/offline | grep -c '^change') == 4 ]]

prefix/bin/bmsd --listen 127.0.0.1:0 --http-listen 127.0.0.1:0 --address-file addresses.json &
server=$!
timeout 60 sh -c 'until [ -s addresses.json ]; do sleep 0.1; done'
BMS_SERVER=$(cut -d '"' -f 4 addresses.json)
export BMS_SERVER
project/build/instrument
[[ $(prefix/bin/bms watch --no-follow --kind change --json | wc -l) == 4 ]]

/usr/bin/python3 -m venv --system-site-packages --without-pip venv
venv/bin/python -m pip --quiet install --no-index --no-build-isolation "git+$url"
venv/bin/python -c 'import bms, numpy
readings = numpy.random.default_rng(1).normal(numpy.repeat([0, 9], 100))
assert [change.index for change in bms.detect(readings).changes] == [100]'
echo "A clone, a FetchContent build and pip's build each ran the main job."
