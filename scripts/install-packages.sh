#!/bin/bash
# Installs what is missing of the given groups of packages.txt, through sudo unless run as root.
# usage: scripts/install-packages.sh GROUP...
set -euo pipefail

wanted=()
while read -r group package; do
  [[ " $* " != *" $group "* ]] || wanted+=("$package")
done <"$(dirname "$0")/packages.txt"
# Some builds of Node.js bring their own npm, and conflict with Debian's.
[[ " $* " != *" lint "* ]] || command -v npm >/dev/null || wanted+=(npm)

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian. Going on, but the equivalents of these are needed: ${wanted[*]}" >&2
  exit 0
fi
missing=()
for package in "${wanted[@]}"; do
  status=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) || true
  [[ $status == installed* ]] || missing+=("$package")
done
((${#missing[@]})) || exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq >&2
"${as_root[@]}" apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
