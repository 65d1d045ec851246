#!/bin/sh
# A throwaway PostgreSQL on loopback, for tests. DIR is an empty folder under /tmp.
#   init DIR        makes a cluster: user bms, password pass-9f3k, owns database bms
#   clone DIR PORT  makes a standby of the server on PORT
#   serve DIR PORT  becomes the server, which ends when its caller does
set -eu
bin=$(find /usr/lib/postgresql -name initdb -printf '%h\n' | sort -V | tail -n 1)
[ -n "$bin" ] || { echo "install the package postgresql" >&2; exit 1; }
action=$1 dir=$2 port=${3-}
cd /

# PostgreSQL will not run as root.
set -- setpriv --pdeathsig QUIT
if [ "$(id -u)" = 0 ]; then
  chown postgres "$dir"
  set -- "$@" --reuid postgres --regid postgres --clear-groups
fi

case $action in
init)
  "$@" "$bin/initdb" --no-sync --auth trust --username postgres --locale C "$dir" >/dev/null
  printf 'host %s 127.0.0.1/32 %s\n' 'all postgres' trust 'replication postgres' trust \
    'all all' scram-sha-256 >"$dir/pg_hba.conf"
  printf '%s\n' "listen_addresses = '127.0.0.1'" "unix_socket_directories = ''" \
    "wal_retrieve_retry_interval = 100ms" "wal_keep_size = 256MB" >>"$dir/postgresql.conf"
  printf '%s\n' "CREATE USER bms PASSWORD 'pass-9f3k'" "CREATE DATABASE bms OWNER bms" |
    "$@" "$bin/postgres" --single -F -D "$dir" postgres >/dev/null 2>&1
  ;;
clone)
  exec "$@" "$bin/pg_basebackup" --no-sync --checkpoint fast --write-recovery-conf \
    --dbname "host=127.0.0.1 port=$port user=postgres" --pgdata "$dir"
  ;;
serve)
  exec "$@" "$bin/postgres" -D "$dir" -p "$port" >>"$dir/log" 2>&1
  ;;
esac
