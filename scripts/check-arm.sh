#!/bin/bash
# Builds the core for 64-bit ARM, and under qemu-user compares its events and stored bytes with this
# machine's, and runs its tests. Debian's arm64 libraries are unpacked into build-arm, not installed.
# usage: scripts/check-arm.sh [GOOGLETEST FLAG...]
set -euo pipefail
cd "$(dirname "$0")/.."
arm=$PWD/build-arm
sysroot=$arm/sysroot
libraries=(libabsl-dev libabsl20220623 libbenchmark-dev libbenchmark1debian libfmt-dev libfmt9
  libgmock-dev libgtest-dev libhwy-dev libhwy1
  libdeflate-dev libexpat1-dev zlib1g-dev) # Nothing links these three, but CMake looks for them.

unpack_libraries() (
  mkdir -p "$arm/apt/lists/partial"
  cd "$arm/apt"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::Cache=$PWD"
    -o "Dir::State::Lists=$PWD/lists" -o Dir::State::Status=/dev/null)
  "${apt[@]}" update
  "${apt[@]}" download "${libraries[@]}"
  for package in ./*.deb; do dpkg --extract "$package" unpacked; done
  mv unpacked "$sysroot"
)

emulate() {
  qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu \
    -E "LD_LIBRARY_PATH=$sysroot/usr/lib/aarch64-linux-gnu" "$arm/tests/bin/$1" "${@:2}"
}

scripts/install-packages.sh build python test arm
[ -d "$sysroot" ] || unpack_libraries
cmake -S . -B "$arm" -G Ninja --log-level=WARNING -DBMS_BUILD_{SERVER,CLIENT,CLI}=OFF \
  -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_PREFIX_PATH="$sysroot/usr" \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ >/dev/null
cmake -S . -B build -G Ninja --log-level=WARNING -DBMS_BUILD_TESTS=ON >/dev/null
for folder in "$arm" build; do ninja -C "$folder" -j "${JOBS:-$(nproc)}" core_answers >&2; done

build/tests/bin/core_answers >"$arm/answers-here.txt"
emulate core_answers >"$arm/answers-arm.txt"
status=0
for kind in readings event figures calibration state; do
  lines() { grep "^$kind " "$arm/answers-$1.txt"; }
  unlike=$(diff <(lines here) <(lines arm) | grep -c '^[<>]') || true
  echo "$kind: $(lines here | wc -l) lines here, and $unlike on one side only"
  ((unlike == 0)) || status=1
done
((status == 0)) || echo "The answers differ. Compare $arm/answers-*.txt" >&2

ninja -C "$arm" -j "${JOBS:-$(nproc)}" core_test >&2
cd tests
emulate core_test "$@"
exit "$status"
