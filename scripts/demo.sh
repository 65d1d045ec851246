#!/bin/bash
# Streams a simulated profile, monitor and array through a real server, and shows their events.
# With --keep, the server and a simulated clinic go on running afterwards.
set -euo pipefail

case "$*" in
  "" | --keep) keep=$* ;;
  *) echo "usage: $0 [--keep]" >&2; exit 2 ;;
esac
scripts=$(realpath "$(dirname "$0")")
PATH=$(realpath "${BMS_BIN:-$scripts/../build/bin}"):$PATH
unset "${!BMS_@}" "${!BMSD_@}"
work=$(mktemp -d -t bms-demo.XXXXXX)
cd "$work"

step() { printf '\n== %s\n' "$*"; }
run() { echo "\$ $*"; "$@"; }

# Waits until a command succeeds, for as long as the server lives and a minute at most.
await() {
  local end=$((SECONDS + 60))
  until "$@"; do
    if ((SECONDS > end)) || ! kill -0 "$keeper" 2>/dev/null; then
      echo "demo: gave up waiting for: $*" >&2
      cat <&3 >&2
      exit 1
    fi
    sleep 0.05
  done
}

# Runs the server, and removes the demo's folder when either is stopped.
serve() {
  bmsd --listen 127.0.0.1:0 --http-listen 127.0.0.1:0 --address-file addresses.json &
  trap 'kill $! 2>/dev/null || true; wait; rm -rf "$work"' EXIT
  wait
}

# Prints each event of `bms watch --csv` beside the nearest true boundary.
compare() {
  local row='%-10s %6s %10s %8s %12s   %s\n' walls kind index shift detected boundary wall nearest
  local -A found=()
  mapfile -t walls < <(tail -n +2 walls.csv)
  # shellcheck disable=SC2059
  printf "$row" event index boundary shift "detected at" "true boundary"
  read -r
  while IFS=, read -r kind index _ _ _ _ _ _ _ shift detected _ _ _ _ _ _ _ boundary _; do
    nearest=${walls[0]}
    for wall in "${walls[@]}"; do
      if (((${wall%,*} - index) ** 2 < (${nearest%,*} - index) ** 2)); then nearest=$wall; fi
    done
    if [[ $kind == change ]] && (((${nearest%,*} - index) ** 2 <= 4)); then found[$nearest]=1; fi
    # shellcheck disable=SC2059
    printf "$row" "$kind" "$index" "$(LC_ALL=C printf '%.2f mm' "$boundary")" \
      "$(LC_ALL=C printf %+.4f "$shift")" "$detected" "${nearest%,*}, at ${nearest#*,} mm"
  done
  echo "Found ${#found[@]} of the ${#walls[@]} true boundaries, to within 2 readings."
  ((${#found[@]} == ${#walls[@]}))
}

metrics() {
  exec 4<>"/dev/tcp/${http%:*}/${http#*:}"
  printf 'GET /metrics HTTP/1.0\r\nHost: %s\r\n\r\n' "$http" >&4
  cat <&4
}

# Sends 25 readings a second, with a step every minute, until the server is gone.
instrument() {
  local seed=2
  while bms simulate steps --noise spiked --count 150000 --every 1500 --seed $((seed++)) |
    bms send - --stream simulated/chamber --calibration chamber --unit nA --append --rate 25 \
      --retry-for 1; do
    :
  done
}

clean_up() {
  # shellcheck disable=SC2046
  kill $(jobs -p) 2>/dev/null || true
  wait
}

step "Start a server, with its store in a temporary folder"
touch bmsd.log
exec 3<bmsd.log
serve >bmsd.log 2>&1 </dev/null &
keeper=$!
trap clean_up EXIT
await test -s addresses.json
IFS='"' read -r _ _ _ BMS_SERVER _ _ _ http _ <addresses.json
export BMS_SERVER
echo "bmsd listens at $BMS_SERVER."

step "Calibrate on a simulated dose profile through a cylinder with a cavity"
bms simulate dmos --seed 1 >training.csv 2>/dev/null
run bms calibrate training.csv --name dmos

step "Stream another such profile, spikes and all, while a subscriber watches"
bms simulate dmos --seed 2 --truth walls.csv >profile.csv 2>/dev/null
send=(bms send profile.csv --stream simulated/profile --calibration dmos --rate 1000 --close)
echo "\$ ${send[*]} &"
echo "\$ bms watch --from-start"
mkfifo events
compare <events &
comparer=$!
bms watch --from-start --csv --cursor-file seen.cursor >events 2>/dev/null &
watcher=$!
sent=$("${send[@]}" 2>&1) || { echo "$sent" >&2; exit 1; }
bms watch --no-follow --csv --cursor-file last.cursor >/dev/null
await cmp -s seen.cursor last.cursor
{ kill "$watcher" && wait "$watcher"; } 2>/dev/null || true
wait "$comparer"
echo "$sent"

step "Watch a simulated monitor that ages, with no training at all"
echo "Its noise is 0.2. Its level shifts by only 0.1 at reading 1500, and drifts by 0.002 a reading"
echo "from 3000 to 3800. Its noise triples at 5000, and at 6000 the sensor sticks."
bms simulate monitor >monitor.csv 2>/dev/null
run bms send monitor.csv --stream simulated/monitor --learn --close 2>&1
run bms watch --stream simulated/monitor --kind change,drift,noise --no-follow

step "Judge a simulated array of 16 diodes as one instrument"
echo "The beam fluctuates by 1%, and falls by 10% at row 1000. Diode d5 gains only 0.5% at 2000, and"
echo "d11 dies at 3000."
bms simulate array >array.csv 2>/dev/null
run bms send array.csv --together --stream simulated/array --learn --close 2>&1
run bms watch --stream simulated/array --kind change,drift,noise --no-follow

step "A few of the metrics at http://$http/metrics"
metrics | grep -E '^bms_(readings|spikes|events)_total'

if [[ -z $keep ]]; then
  step "Stop the server and remove its folder"
  exit
fi

step "Leave the server and a simulated clinic running"
echo "Its linac has a week behind it, with an outage, an excursion of 20 minutes and a step. One"
echo "monitor is stuck, another will fall silent, the water warms, and a chamber steps every minute."
start=$(date +%s)
sent=$("$scripts/demo-clinic.sh" "$start" 2>&1) || { echo "$sent" >&2; exit 1; }
"$scripts/demo-clinic.sh" "$start" --live >clinic.log 2>&1 </dev/null &
bms simulate steps --noise spiked --count 6000 --every 750 2>/dev/null |
  bms calibrate - --name chamber >/dev/null
instrument >instrument.log 2>&1 </dev/null &
await bms streams show simulated/chamber >/dev/null 2>&1
trap - EXIT
echo "Live page:  http://$http/"
echo "Events:     ${PATH%%:*}/bms watch --server $BMS_SERVER"
echo "To stop:    kill $keeper"
