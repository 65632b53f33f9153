#!/usr/bin/env bash
# An irace runner: CONFIGURATION INSTANCE_ID SEED INSTANCE BOUND SWITCHES. It prints MiniSat's CPU seconds, or the bound.
TIMEFORMAT='%3U %3S' LC_ALL=C
used=$({ time timeout -s KILL "$5" minisat -verb=0 "-rnd-seed=$(($3 + 1))" "${@:6}" "$4" >/dev/null 2>&1; } 2>&1)
case $? in
10 | 20)
    read -r user system <<<"${used//./}"
    total=$((10#$user + 10#$system + 1))
    printf -v seconds '%d.%03d' $((total / 1000)) $((total % 1000))
    ;;
124 | 137) seconds=$5 ;;
*) echo "minisat failed" >&2 && exit 1 ;;
esac
echo "$seconds $seconds"
