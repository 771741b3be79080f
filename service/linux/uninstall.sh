#!/bin/sh
# Removes the MarNode service and program. Configuration, data and the account that owns them stay.
set -eu

fail() { echo "uninstall.sh: $2" >&2; exit "$1"; }

root=
if [ $# -eq 2 ] && [ "$1" = --root ]; then
    root=$(realpath "$2")
elif [ $# -ne 0 ]; then
    fail 2 "Usage: uninstall.sh [--root DIR]"
fi
[ "$(id -u)" -eq 0 ] || fail 2 "Run this script as root, for example with sudo."

unit=$root/etc/systemd/system/marnode.service
if [ -e "$unit" ]; then
    [ -n "$root" ] || systemctl stop marnode
    systemctl --root="${root:-/}" --quiet disable marnode
    rm "$unit"
    [ -n "$root" ] || systemctl daemon-reload
fi
rm -rf "$root/opt/marnode" "$root/usr/local/bin/marnode"

echo "MarNode is removed. Kept: $root/etc/marnode and $root/var/lib/marnode, which may hold images that were not delivered."
