#!/bin/sh
# Runs the libFuzzer targets under the address and undefined-behaviour sanitizers.
# usage: scripts/fuzz.sh [SECONDS [reader|calibration|state|chunk]...]
# The default is ten minutes each. Corpora and findings stay in build-fuzz.
set -eu
cd "$(dirname "$0")/.."
seconds=${1:-600}
if [ $# -gt 1 ]; then shift; else set -- reader calibration state chunk; fi

CC=clang-14 CXX=clang++-14 cmake -S . -B build-fuzz -G Ninja --log-level=WARNING \
  -DBMS_FUZZ=ON -DBMS_SANITIZE=address,undefined -DCMAKE_UNITY_BUILD=ON \
  -DBMS_BUILD_SERVER=OFF -DBMS_BUILD_CLIENT=OFF -DBMS_BUILD_CLI=OFF -DBMS_BUILD_TESTS=OFF
for name; do
  cmake --build build-fuzz --target "${name}_fuzzer"
  corpus=build-fuzz/corpus/$name
  mkdir -p "$corpus"
  # The other targets make their own seeds, so that these follow the formats.
  if [ "$name" = reader ]; then
    for seed in tests/fuzz/seeds/reader/* tests/reader/files/*; do
      { cat "$seed"; printf '\n\n'; } >"$corpus/${seed##*/}" # These two bytes choose no option.
    done
  fi
  BMS_FUZZ_CORPUS=$corpus "build-fuzz/bin/${name}_fuzzer" "$corpus" -max_total_time="$seconds" \
    -timeout=30 -verbosity=0 -print_funcs=0 -print_final_stats=1 -artifact_prefix="build-fuzz/$name-"
done
