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

generate pairs "$anatomy" pairs --count 3000 --seed 11
generate pairs "$anatomy" check-pairs --count 80 --seed 2 --set-aside

generate samples pairs samples-1 --count 3000
generate samples check-pairs check-1 --count 80
train samples-1 check-1 first.pt auto-1.onnx --count 3000 --steps 40000 --rate 2e-3

generate samples pairs samples-2 --count 3000 --after auto-1.onnx
generate samples check-pairs check-2 --count 80 --after auto-1.onnx
train samples-2 check-2 second.pt auto-2.onnx --count 3000 --steps 16000 --rate 1.3e-3 --start first.pt

sha256sum auto-1.onnx auto-2.onnx >auto.sha256
cp auto-1.onnx auto-2.onnx auto.sha256 "$here/../MarNode.Correction/models/"
python "$here/trainer/reference.py" "$here/../../tests/MarNode.Correction.Tests/Auto/Learned/blending.onnx"
