#!/bin/sh
# Runs the fault harness at length: 200 SIGKILLs among other faults. See --help.
root=$(cd "$(dirname "$0")/.." && pwd)
PYTHONPATH=$root/client/python:$root/tests/e2e exec /usr/bin/python3 -m faults "$@"
