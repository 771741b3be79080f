#!/usr/bin/env bash
# Redraws every picture of the manual from the present code, and prints the figures that go with them. It needs Chromium and curl.
set -euo pipefail
images=$(dirname "$(realpath "$0")")
root=$images/../..
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT

dotnet build "$root/tests/MarNode.Benchmarks" -c Release -v q
dotnet run --project "$root/tests/MarNode.Benchmarks" -c Release --no-build -- \
  auto-phantoms papers papers-3d projections-outside projections-vmi --pictures "$work"
cp "$work"/{auto,multi-prior,outside-the-image,monochromatic,cone-beam}.png "$images"

dotnet build "$root/src/MarNode" -c Release -v q
"$root"/src/MarNode/bin/Release/*/marnode demo --out "$work/demo" --keep-running >"$work/demo.log" &
until grep -q 'Ctrl+C' "$work/demo.log"; do
  kill -0 $!
  sleep 1
done
cp "$work/demo/pictures/hip.png" "$images/demo.png"

link=$(grep -om1 'http://[^ ]*' "$work/demo.log")
dashboard=${link%/login*}
hip=$(curl -sf -u "admin:$(cat "$work/demo/data/admin-password.txt")" "$dashboard/api/series?q=pelvis" | grep -om1 '"id":[0-9]*' | head -1 | cut -d: -f2)
shoot() {
  chromium --headless --no-sandbox --hide-scrollbars --user-data-dir="$work/browser" --virtual-time-budget=1500 \
    --window-size="$2" --screenshot="$images/$3" "$link&next=$1" 2>/dev/null
}
shoot / 1200,720 dashboard.png
shoot "/series/$hip" 1200,1350 dashboard-series.png
