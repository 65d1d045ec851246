#!/bin/bash
# Sends the past of a simulated clinic's instruments to $BMS_SERVER. With --live it sends their
# present instead, until the server is gone. START is the time, in Unix seconds, between the two.
# usage: scripts/demo-clinic.sh START [--live]
set -euo pipefail

start=$1
interval=10
hour=3600
header=time,instrument,value

# readings FROM TO INSTRUMENT... prints the rows of their readings between those times.
readings() {
  LC_ALL=C awk -v start="$start" -v interval="$interval" -v from="$1" -v to="$2" -v names="${*:3}" '
    function noise(sd) { return sd * sqrt(-2 * log(1 - rand())) * cos(6.283185 * rand()) }
    function reading(name, hours) {
      if (name == "linac-output") {  # An outage, an excursion of 20 minutes, and a step.
        if (hours > -126 && hours < -118) return ""
        return 100 + 1.5 * (hours >= -70 && hours < -70 + 1 / 3) - 0.8 * (hours >= -5) + noise(0.15)
      }
      if (name == "vault-monitor") return hours < -1 ? 2.4 + noise(0.1) : 2.43
      if (name == "water-temperature") return 21 + (hours > -2) * 0.3 * (hours + 2) + noise(0.03)
      if (name == "neutron-monitor") return 36 + noise(6)
      return 1013.2 + noise(0.1)
    }
    BEGIN {
      srand(from - start)
      count = split(names, list, " ")
      for (time = from; time < to; time += interval) for (i = 1; i <= count; i++) {
        value = reading(list[i], (time - start) / 3600)
        if (value != "") printf "%.0f,%s,%.3f\n", time, list[i], value
      }
    }'
}

send() {
  bms send - --stream-column instrument --prefix simulated/ --learn --append --retry-for 1 "$@"
}

# past INSTRUMENT HOURS UNIT
past() { { echo "$header"; readings $((start - $2 * hour)) "$start" "$1"; } | send --unit "$3"; }

if [[ ${2:-} != --live ]]; then
  past linac-output 168 cGy
  past neutron-monitor 12 cpm
  past barometer 12 hPa
  past water-temperature 12 °C
  past vault-monitor 12 µSv/h
  exit
fi

# The neutron monitor sends no more, and so falls silent.
present() {
  echo "$header"
  for ((time = start; ; time += interval)); do
    while (($(date +%s) < time)); do sleep 1; done
    readings "$time" $((time + 1)) linac-output barometer water-temperature vault-monitor
  done
}
present | send
