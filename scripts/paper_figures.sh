#!/usr/bin/env bash
# Runs the four examples of Kadeethum et al. at both rates, and draws their concentration, pressure
# and porosity at the paper's four injected volumes. The argument is the folder: results/paper.
set -euo pipefail
root=$(dirname "$0")/..
out=${1:-results/paper}
tufa=${TUFA:-$root/build/tufa}

for example in example{1,2,3,4}; do
  "$tufa" sweep "$root/scripts/examples/$example.lua" rate=1e-4,2e-4 -j "$(nproc)" --out "$out/$example"
  for rate in 1 2; do
    for volume in 42 180 480 720; do
      # The inlet is 30 m wide.
      time=$((volume * 10000 / (30 * rate)))
      for field in concentration pressure porosity; do
        "$tufa" plot "$out/$example/rate=${rate}e-4" $field --time $time \
          --title "$example, ${rate}e-4 m/s: $field after $volume m³" \
          --out "$out/$example-${rate}e-4-$field-${volume}m3.png"
      done
    done
  done
done
