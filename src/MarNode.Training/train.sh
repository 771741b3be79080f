#!/usr/bin/env bash
# Trains auto's two networks and puts them into the source tree. If it is interrupted, run it again: it goes on where it stopped.
set -euo pipefail
if [ $# != 2 ]; then
  echo "Usage: $0 ANATOMY WORK, with a folder of CT without metal and a folder with 50 GB of room." >&2
  exit 2
fi
here=$(dirname "$(realpath "$0")")
anatomy=$(realpath "$1")
mkdir -p "$2" && cd "$2"

# Without these, most of a training step goes into asking the system for fresh memory.
export MALLOC_TRIM_THRESHOLD_=4000000000 MALLOC_MMAP_THRESHOLD_=4000000000

dotnet build "$here" -c Release -v q -o generator
generate() { generator/MarNode.Training "$@"; }
train() { python "$here/trainer/train.py" "$@"; }

generate pairs "$anatomy" pairs --count 2600 --seed 1
generate pairs "$anatomy" check-pairs --count 80 --seed 2 --set-aside

generate samples pairs samples-1 --count 900
generate samples check-pairs check-1 --count 80
train samples-1 check-1 first.pt auto-1.onnx --count 900 --steps 3600 --rate 2.5e-3

generate samples pairs samples-2 --count 2600 --after auto-1.onnx
generate samples check-pairs check-2 --count 80 --after auto-1.onnx
train samples-2 check-2 second.pt second.onnx --count 2600 --steps 17500 --rate 1.5e-3 --start first.pt

generate pairs "$anatomy" more-pairs --count 2000 --seed 4
generate samples more-pairs samples-3 --count 2000 --after auto-1.onnx
train samples-3 check-2 third.pt auto-2.onnx --count 2000 --steps 14000 --rate 1.2e-3 --start second.pt

sha256sum auto-1.onnx auto-2.onnx >auto.sha256
cp auto-1.onnx auto-2.onnx auto.sha256 "$here/../MarNode.Correction/models/"
