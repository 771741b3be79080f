#!/bin/sh
# Installs MarNode as a systemd service, or upgrades it. Configuration and data are never replaced.
set -eu

fail() { echo "install.sh: $2" >&2; exit "$1"; }

root=
if [ $# -eq 2 ] && [ "$1" = --root ]; then
    root=$(realpath "$2")
elif [ $# -ne 0 ]; then
    fail 2 "Usage: install.sh [--root DIR]. With --root it installs into that tree and starts nothing."
fi

here=$(dirname "$(realpath "$0")")
package=$(dirname "$here")
program=$root/opt/marnode
config=$root/etc/marnode/appsettings.json
[ -x "$package/marnode" ] || fail 2 "Run this script from an unpacked package: there is no $package/marnode."
[ "$(id -u)" -eq 0 ] || fail 2 "Run this script as root, for example with sudo."
[ -n "$root" ] || [ -d /run/systemd/system ] || fail 1 "systemd is not running here. Start 'marnode serve' by other means."

check() {
    report=$("$package/marnode" check-config --config "$config" --as-service "${root:-/}") || fail 2 "$1"
}

[ ! -e "$config" ] ||
    check "This version does not accept $config. Nothing was stopped or changed. Edit it as shown above, and run this again."

umask 022
mkdir -p "$root/opt" "$root/etc/systemd/system" "$root/etc/sysusers.d" "$root/usr/local/bin" "$root/var/lib"
echo 'u marnode - "MarNode" /var/lib/marnode' >"$root/etc/sysusers.d/marnode.conf"
systemd-sysusers --root="${root:-/}" marnode.conf
account=$(grep '^marnode:' "$root/etc/passwd" | cut -d: -f3,4)
[ -n "$account" ] || account=marnode:marnode

if [ ! -e "$config" ]; then
    install -d -m 750 -g "${account#*:}" "$root/etc/marnode"
    sed 's|"DataDirectory": *"[^"]*"|"DataDirectory": "/var/lib/marnode"|' "$package/appsettings.json" |
        install -m 640 -g "${account#*:}" /dev/stdin "$config"
    check "The service's variables do not go with the new $config. Change them as shown above, and run this again."
fi
install -d -m 700 -o "${account%:*}" -g "${account#*:}" "$root/var/lib/marnode"

# The copy is made while the old version still runs, so the service is down only for two renames.
rm -rf "$program.new" "$program.old"
cp -R "$package" "$program.new"
# A trial in the unpacked package leaves images, settings and keys there, which must not become readable by everyone. The
# sample configuration goes too: a command without --config would pass it for the service's.
find "$program.new" -maxdepth 1 -name '*.json' ! -name 'marnode.*.json' -delete
find "$program.new" \( -name '*.key' -o -name '*.pem' -o -name '*.pfx' -o -name '*.p12' \) -delete
find "$program.new" -mindepth 1 -type d -exec test -e '{}/spool.id' ';' -prune -exec rm -rf '{}' +
rm -rf "$program.new/marnode-demo" "$program.new/data" "$program.new/config/data"
chmod -R u=rwX,go=rX "$program.new"

running=
if [ -z "$root" ] && systemctl is-active --quiet marnode; then
    running=yes
    systemctl stop marnode
fi
[ ! -e "$program" ] || mv "$program" "$program.old"
mv "$program.new" "$program"
ln -sf /opt/marnode/marnode "$root/usr/local/bin/marnode"
install -m 644 "$program/service/marnode.service" "$root/etc/systemd/system/marnode.service"
[ -e "$program.old" ] || systemctl --root="${root:-/}" --quiet enable marnode
rm -rf "$program.old"
[ -n "$root" ] || systemctl daemon-reload

if [ -n "$running" ]; then
    systemctl start marnode
    echo "MarNode is upgraded and running."
else
    echo "MarNode is installed. Name your PACS in $config, then run: systemctl start marnode"
fi
printf '%s\n' "$report" | sed -n '/^Dashboard/p'
