#!/bin/sh
# Fontconfig trusts its index only while each folder keeps its time to the nanosecond, and SquashFS
# keeps whole seconds. A stale index would be made again, slowly, at first boot.
set -eu

mkdir -p /usr/local/share/fonts
find /usr/share/fonts /usr/local/share/fonts -type d -exec touch -d "@$(date +%s)" {} +
fc-cache --system-only --really-force
