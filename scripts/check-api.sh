#!/bin/sh
# Lints proto/, and checks that it breaks no client of any release.
# usage: scripts/check-api.sh [COMMIT...]    These stand in for the releases.
set -eu

# The commit or tag of each release, oldest first.
released="26a25d8 58a5828"

buf() {
  npm exec --yes --prefer-offline --ignore-scripts --package @bufbuild/buf@1.76.0 -- buf "$@"
}

if ! command -v npm >/dev/null; then
  echo "buf is fetched with npm, which is missing: apt-get install npm" >&2
  exit 1
fi

cd "$(dirname "$0")/.."
released=${*:-$released}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

buf lint proto

# A renumbered field must be caught, or the check below would prove nothing.
cp -r proto "$work/broken"
sed -i 's/int64 cursor = 1;/int64 cursor = 999;/' "$work/broken/bms/v1/event.proto"
if ! buf breaking "$work/broken" --against proto | grep -q 'field "1".*was deleted'; then
  echo "buf breaking misses a renumbered field: see proto/buf.yaml" >&2
  exit 1
fi

for against in $released; do
  git archive --output "$work/released.tar" "$against:proto"
  buf breaking proto --against "$work/released.tar"
done
echo "proto/ passes buf lint, and breaks nothing in $released."
