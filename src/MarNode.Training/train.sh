#!/usr/bin/env bash
# Trains auto's three networks and puts them into the source tree. If it is interrupted, run it again: it goes on where it stopped.
# A network whose file is in WORK is not trained again.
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

# A job gets a process group of its own, so that the generator that it runs ends with this script.
meanwhile() {
  set -m
  "$@" &
  set +m
}
trap 'for job in $(jobs -p); do kill -- "-$job"; done' EXIT

# Without these, most of a training step on a processor goes into asking the system for fresh memory.
export MALLOC_TRIM_THRESHOLD_=4000000000 MALLOC_MMAP_THRESHOLD_=4000000000

if [ -z "${GENERATOR:-}" ]; then
  dotnet build "$here" -c Release -v q -o generator
  GENERATOR=generator/MarNode.Training
fi

scaled() { echo $(($1 * ${PERCENT:-100} / 100)); }
generate=(nice "$GENERATOR")
pairs() { "${generate[@]}" pairs "$1" "${anatomy[@]}" --count "${@:2}"; }
samples() { "${generate[@]}" samples "$1" "$2" --count "${@:3}"; }
train() { python "$here/trainer/train.py" "$@" --check-count "$checks"; }

# Each network learns while the data for its later steps, or for the next network, is made.
if [ ! -f auto-2.onnx ]; then
  first=$(scaled 4000) all=$(scaled 6000) checks=$(scaled 100)
  pairs check-pairs "$checks" --seed 2 --set-aside
  pairs pairs "$first" --seed 11
  if [ ! -f auto-1.onnx ]; then
    samples check-pairs check-1 "$checks"
    samples pairs samples-1 "$first"
  fi
  meanwhile pairs pairs "$all" --seed 11
  [ -f auto-1.onnx ] || train first samples-1 check-1 first.pt auto-1.onnx --count "$first" --steps "$(scaled 16000)"
  wait $!
  rm -rf samples-1

  samples check-pairs check-2 "$checks" --after auto-1.onnx
  meanwhile samples pairs samples-2 "$all" --after auto-1.onnx
  train second samples-2 check-2 second.pt auto-2.onnx --count "$all" --steps "$(scaled 45000)"
  wait $!
  rm -rf samples-2
fi

volumes() {
  for eighth in {1..8}; do
    pairs helices $((helices * eighth / 8)) --seed 31 --scan Helix
    samples helices helices-3 $((helices * eighth / 8)) "${after[@]}"
    pairs axials $((axials * eighth / 8)) --seed 33 --scan Axial
    samples axials axials-3 $((axials * eighth / 8)) "${after[@]}"
  done
}

if [ ! -f auto-3.onnx ]; then
  helices=$(scaled 440) axials=$(scaled 120) checks=$(scaled 40) after=(--after auto-1.onnx auto-2.onnx)
  pairs check-helices "$checks" --seed 32 --scan Helix --set-aside
  samples check-helices check-3 "$checks" "${after[@]}"
  meanwhile volumes
  train third helices-3 axials-3 check-3 third.pt auto-3.onnx --count "$helices" "$axials" --steps "$(scaled 28000)"
  wait $!
fi

sha256sum auto-[123].onnx >auto.sha256
cp auto-[123].onnx auto.sha256 "$here/../MarNode.Correction/models/"
python "$here/trainer/reference.py" "$here/../../tests/MarNode.Correction.Tests/Auto/Learned"
