#!/bin/bash
# Builds the last commit from a git URL, alone and through FetchContent, and runs both outside
# the checkout. It compiles the libraries twice, which is too slow for the tests.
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
echo "A clone and a FetchContent build each ran the main job."
