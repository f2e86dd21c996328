#!/usr/bin/env bash
# fuzz.sh [SECONDS [TARGET ...]] runs libFuzzer on each parser under the sanitizers, for 600 s by
# default. Logs and findings go to build-fuzz/. `scripts/bootstrap.sh fuzz` installs what it needs.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || targets=(gmsh vtu vtk exodus deck eclipse csv raster npy phreeqc)

# An empty list ends at null + 0, which pointer-overflow would report.
[[ -f build-fuzz/build.ninja ]] ||
  CC=clang meson setup build-fuzz -Dtests=true -Dfuzz=true -Dpetsc=disabled -Doptimization=1 -Ddebug=true \
    -Db_sanitize=address,undefined -Db_lundef=false \
    -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all -fno-sanitize=pointer-overflow'
ninja -C build-fuzz tests/fuzz
/usr/bin/python3 tests/samples.py build-fuzz/corpus

status=0
for target in "${targets[@]}"; do
  build-fuzz/tests/fuzz tests/fuzz/drive.lua "target=$target" "build-fuzz/corpus/$target" -close_fd_mask=2 \
    -max_total_time="$seconds" -max_len=8192 -timeout=20 -rss_limit_mb=4096 \
    -artifact_prefix="build-fuzz/$target-" >"build-fuzz/$target.log" 2>&1 || status=1
  echo "$target: $(tail -n 1 "build-fuzz/$target.log")"
done
exit $status
