#!/bin/sh
# Builds the Dockerfile and runs the main job from the result, with no container engine
# and no image registry: buildah builds on a base that debootstrap makes. Needs root.
# usage: scripts/check-image.sh [WORK_DIR]    A WORK_DIR is kept, and speeds up the next run.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(realpath -m "${1:-$(mktemp -d)}")
keep=${1:+yes}
container='' server=''

buildah() {
  command buildah --root "$work/storage" --runroot "$work/run" --storage-driver vfs "$@"
}

fail() {
  echo "check-image: $*" >&2
  exit 1
}

clean_up() {
  [ -z "$server" ] || kill "$server" 2>/dev/null || true
  wait
  [ -z "$container" ] || buildah rm "$container" >/dev/null
  [ -n "$keep" ] || rm -rf --one-file-system "$work"
}
trap clean_up EXIT
trap 'exit 1' INT TERM

make_base() {
  # shellcheck disable=SC2016  # apt expands it.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' | head -1)
  debootstrap --variant=minbase bookworm "$work/base" ${mirror:+"$mirror"} >"$work/debootstrap.log"
  # What the slim image leaves out too.
  (cd "$work/base" && rm -rf var/cache/apt/archives/*.deb var/lib/apt/lists/* \
    usr/share/doc/* usr/share/info/* usr/share/locale/*)
  base=$(buildah from scratch)
  buildah add --quiet "$base" "$work/base" / >/dev/null
  buildah commit --quiet --rm "$base" bms-base >/dev/null
  rm -rf --one-file-system "$work/base"
}

# The image's user, folder and environment apply. The network is the host's, hence loopback.
inside() {
  buildah run --isolation chroot --volume "$work/volume:/var/lib/bms" \
    --env BMSD_LISTEN=127.0.0.1:0 --env BMSD_HTTP_LISTEN="${http:-127.0.0.1:0}" \
    --env BMS_SERVER="${grpc:-}" "$container" -- "$@"
}

configured() {
  buildah inspect --type image bms | jq -r ".Docker.config.$1"
}

start_server() {
  rm -f "$work/volume/addresses"
  http=''
  inside sh -c "echo \$\$ > pid; exec $(configured 'Cmd | @sh') --address-file addresses" &
  job=$!
  until [ -s "$work/volume/addresses" ]; do
    kill -0 "$job" || fail "bmsd did not start"
    sleep 0.2
  done
  server=$(cat "$work/volume/pid")
  grpc=$(jq -r .grpc "$work/volume/addresses")
  http=$(jq -r .http "$work/volume/addresses")
}

healthy() {
  inside sh -c "$(configured 'Healthcheck.Test[1:] | @sh')"
}

stop_server() {
  kill "$server"
  server=''
  wait "$job" || fail "bmsd did not stop cleanly"
}

mkdir -p "$work"
buildah inspect --type image bms-base >/dev/null 2>&1 || make_base
# The OCI format has no health check.
buildah bud --isolation chroot --pull-never --format docker ${keep:+--layers} \
  --build-arg BASE=localhost/bms-base --tag bms "$root"

container=$(buildah from --pull-never bms)
files=$(buildah mount "$container")
rm -rf "$work/volume"
cp -a "$files$(configured 'Volumes | keys[0]')" "$work/volume" # As an engine fills a new volume.
[ "$(inside id -u)" != 0 ] || fail "the image runs as root"

start_server
healthy || fail "the health check fails on a running server"
inside sh -ec '
  bms simulate dmos --seed 1 > training.csv
  bms simulate dmos --seed 2 > profile.csv
  bms calibrate training.csv --name dmos
  bms send profile.csv --stream tank --calibration dmos --close'
stop_server
! healthy || fail "the health check passes with no server"

start_server
inside bms watch --from-start --no-follow --kind change --json >"$work/changes"
stop_server
[ "$(wc -l <"$work/changes")" = 4 ] || fail "expected the four walls, got: $(cat "$work/changes")"
echo "The image ($(du -sm "$files" | cut -f1) MiB unpacked) found the four walls of a simulated" \
  "profile, at $(jq -rs 'map(.index) | join(", ")' "$work/changes"), and kept them over a restart."
