#!/bin/sh
# Times `bms scan` against awk summing the same column of a simulated CSV file.
# usage: scripts/bench-scan.sh [ROWS]
set -eu
bms=${BMS:-$(dirname "$0")/../build/bin/bms}
rows=${1:-10000000}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Sets seconds to the least processor time of three runs, and kilobytes to its peak memory.
measure() {
  for _ in 1 2 3; do
    /usr/bin/time --format '%U %S %M' --append --output "$work/times" "$@" >/dev/null 2>"$work/errors" ||
      { cat "$work/errors" >&2; exit 1; }
  done
  read -r seconds kilobytes <<END
$(awk '{ print $1 + $2, $3 }' "$work/times" | sort -n | head -n 1)
END
  rm "$work/times"
}

# compare NAME AWK_PROGRAM: the program turns the readings into a table that ends in their column.
compare() {
  awk "$2" "$work/readings.csv" >"$work/table.csv"
  head -n $((rows / 10)) "$work/table.csv" >"$work/tenth.csv"
  measure "$bms" scan "$work/tenth.csv" --calibration-file "$work/calibration.json" --json
  tenth_kilobytes=$kilobytes
  measure awk -F , "{ sum += \$NF } END { print sum }" "$work/table.csv"
  awk_seconds=$seconds
  measure "$bms" scan "$work/table.csv" --calibration-file "$work/calibration.json" --json
  echo "$1 $seconds $awk_seconds $kilobytes $tenth_kilobytes" |
    awk '{ printf "%-18s %6.2f %6.2f %6.2f %9.1f %11.1f\n", $1, $2, $3, $2 / $3, $4 / 1024, $5 / 1024 }'
}

"$bms" simulate steps --count "$rows" --noise spiked --shift 3 --every 10000 >"$work/readings.csv" 2>/dev/null
head -n 50000 "$work/readings.csv" | "$bms" calibrate - --out "$work/calibration.json" >/dev/null 2>&1

echo "bms scan against awk, $rows rows, in processor seconds (target: a ratio of at most 1)"
echo "columns               bms    awk  ratio  peak MiB  at a tenth"
compare dose "NR == 1 { print \"dose\"; next } { printf \"%.4f\\n\", 100 + \$1 }"
compare position_mm,dose "NR == 1 { print \"position_mm,dose\"; next } { printf \"%.1f,%.4f\\n\", NR / 10, 100 + \$1 }"
compare time,dose "NR == 1 { print \"time,dose\"; next }
  { printf \"2024-01-31T%02d:%02d:%06.3fZ,%.4f\\n\", NR / 3600000, NR / 60000 % 60, NR % 60000 / 1000, 100 + \$1 }"
