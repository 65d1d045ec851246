#!/bin/bash
# Runs every linter and type checker. clang-tidy needs the generated headers of a build.
set -euo pipefail
cd "$(dirname "$0")/.."

files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.h' '*.cc' | xargs -0 clang-format --dry-run -Werror
files run .ci/run '*.sh' 'deploy/debian/*' | xargs -0 shellcheck
/usr/bin/python3 -m flake8
/usr/bin/python3 -m mypy
tsc -p server/page
scripts/check-api.sh

# Only Clang checks the lock annotations.
clang++-14 -std=c++20 -fsyntax-only -Werror=thread-safety -I. -Icore/include -Icommon/include \
  -isystem build/proto server/engine/ingest/writer.cc server/store/sqlite/journal.cc

tidy=(clang-tidy --quiet "--header-filter=^$PWD/(client|common|core|examples|server|tests)/")
# The build's own units, in which files are grouped, and then those that only Clang builds.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | sort -u |
  grep -vE '\.pb\.cc$|/generated/|/bms_service\.dir/' |
  xargs -d '\n' -n 1 -P "$(nproc)" "${tidy[@]}" -p build --extra-arg=-w
files 'tests/fuzz/*.cc' |
  xargs -0 -P "$(nproc)" -I {} "${tidy[@]}" {} -- -std=c++20 -w -I"$PWD" -I"$PWD/core/include" \
    -I"$PWD/common/include"
echo "Lint passed."
