#!/usr/bin/env bash
# Trains auto's three networks and puts them into the source tree. If it is interrupted, run it again: it goes on where it stopped.
# A network whose file is in WORK is not trained again.
# GENERATOR names a published MarNode.Training, for a machine without the SDK. PERCENT shortens the run, for a trial.
set -euo pipefail
if [ $# -lt 2 ]; then
  echo "Usage: $0 WORK ANATOMY..., with a folder that has 80 GB of room, and folders of CT without metal." >&2
  exit 2
fi

here=$(dirname "$(realpath "$0")")
anatomy=()
for folder in "${@:2}"; do anatomy+=(--anatomy "$(realpath "$folder")"); done
mkdir -p "$1" && cd "$1"

# A job gets a process group of its own, so that all that it runs ends with this script. Its failure ends the script.
meanwhile() {
  set -m
  { "$@" || kill $$; } &
  set +m
}
trap 'for job in $(jobs -p); do kill -- "-$job" 2>/dev/null || true; done' EXIT

# Without these, most of a training step on a processor goes into asking the system for fresh memory.
export MALLOC_TRIM_THRESHOLD_=4000000000 MALLOC_MMAP_THRESHOLD_=4000000000

if [ -z "${GENERATOR:-}" ]; then
  dotnet build "$here" -c Release -v q -o generator
  GENERATOR=generator/MarNode.Training
fi

scaled() { echo $(($1 * ${PERCENT:-100} / 100)); }
early=$(scaled 4800) all=$(scaled 9600) helices=$(scaled 540)

# The fourth pair is the first helix, which the third network's report needs.
checks=$((4 + $(scaled 156)))

# Pairs are made with whatever time the rest leaves, and each step waits for the files that it needs.
pairs() {
  local make=(nice -n 19 "$GENERATOR" pairs "${anatomy[@]}")
  "${make[@]}" pairs/check --count "$checks" --seed 2 --set-aside &&
    "${make[@]}" pairs/mixed --count "$all" --seed 11 &&
    "${make[@]}" pairs/helices --count "$helices" --seed 31 --scan Helix
}

# One process with many threads would spend much of its time collecting garbage.
samples() {
  seq "$1" | xargs -P 0 -I{} nice -n 5 "$GENERATOR" samples "pairs/$2" "samples/$network/$2" --wait --threads 1 --count "$3" --after "${before[@]}"
}

# learn NETWORK STEPS KIND=COUNT...
before=()
learn() {
  local network=$1 file=auto-$((${#before[@]} + 1)).onnx kind folders=() counts=() makers=()
  if [ ! -f "$file" ]; then
    mkdir -p "samples/$network"
    meanwhile samples 2 check "$checks"
    for kind in "${@:3}"; do
      meanwhile samples "$(nproc)" "${kind%=*}" "${kind#*=}"
      folders+=("samples/$network/${kind%=*}") counts+=("${kind#*=}") makers+=($!)
    done
    meanwhile python "$here/trainer/train.py" "$network" "${folders[@]}" "samples/$network/check" "$network.pt" "$file" \
      --count "${counts[@]}" --check-count "$checks" --steps "$(scaled "$2")"
    wait "${makers[@]}" $!
    rm -rf "samples/$network"
  fi
  before+=("$file")
}

mkdir -p pairs/{check,mixed,helices}
meanwhile pairs
learn first 24000 mixed="$early"
learn second 66000 mixed="$all"
learn third 62000 mixed="$all" helices="$helices"

sha256sum auto-[123].onnx >auto.sha256
cp auto-[123].onnx auto.sha256 "$here/../MarNode.Correction/models/"
python "$here/trainer/reference.py" "$here/../../tests/MarNode.Correction.Tests/Auto/Learned"
