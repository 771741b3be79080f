#!/usr/bin/env bash
# Trains auto's two networks and puts them into the source tree. If it is interrupted, run it again: it goes on where it stopped.
# GENERATOR names a published MarNode.Training, for a machine without the SDK. PERCENT shortens the run, for a trial.
set -euo pipefail
if [ $# -lt 2 ]; then
  echo "Usage: $0 WORK ANATOMY..., with a folder that has 120 GB of room, and folders of CT without metal." >&2
  exit 2
fi

here=$(dirname "$(realpath "$0")")
anatomy=()
for folder in "${@:2}"; do anatomy+=(--anatomy "$(realpath "$folder")"); done
mkdir -p "$1" && cd "$1"
trap 'jobs -p | xargs -r kill' EXIT

# Without these, most of a training step on a processor goes into asking the system for fresh memory.
export MALLOC_TRIM_THRESHOLD_=4000000000 MALLOC_MMAP_THRESHOLD_=4000000000

if [ -z "${GENERATOR:-}" ]; then
  dotnet build "$here" -c Release -v q -o generator
  GENERATOR=generator/MarNode.Training
fi

scaled() { echo $(($1 * ${PERCENT:-100} / 100)); }
first=$(scaled 4000) all=$(scaled 6000) checks=$(scaled 100)
generate=(nice "$GENERATOR")
train() { python "$here/trainer/train.py" "$@" --check-count "$checks"; }

# Each network learns while the data for the next step is made.
"${generate[@]}" pairs check-pairs "${anatomy[@]}" --count "$checks" --seed 2 --set-aside
"${generate[@]}" pairs pairs "${anatomy[@]}" --count "$first" --seed 11
if [ ! -f auto-1.onnx ]; then
  "${generate[@]}" samples check-pairs check-1 --count "$checks"
  "${generate[@]}" samples pairs samples-1 --count "$first"
fi
"${generate[@]}" pairs pairs "${anatomy[@]}" --count "$all" --seed 11 &
[ -f auto-1.onnx ] || train first samples-1 check-1 first.pt auto-1.onnx --count "$first" --steps "$(scaled 16000)"
wait $!
rm -rf samples-1

"${generate[@]}" samples check-pairs check-2 --count "$checks" --after auto-1.onnx
"${generate[@]}" samples pairs samples-2 --count "$all" --after auto-1.onnx &
train second samples-2 check-2 second.pt auto-2.onnx --count "$all" --steps "$(scaled 45000)"
wait $!

sha256sum auto-1.onnx auto-2.onnx >auto.sha256
cp auto-1.onnx auto-2.onnx auto.sha256 "$here/../MarNode.Correction/models/"
python "$here/trainer/reference.py" "$here/../../tests/MarNode.Correction.Tests/Auto/Learned"
