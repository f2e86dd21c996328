#!/usr/bin/env bash
# abi.sh check BUILD         fails if that build's library breaks a released interface
# abi.sh freeze BUILD NAME   adds its interface to the released ones, as tests/abi/NAME; only for a release
# The build needs debug information.
set -euo pipefail
cd "$(dirname "$0")/.."
library=${2:?give a build folder}/core/libtufa.so

case $1 in
check)
  # By leaves, or else a type that may grow would hide the changes of every type that it points to.
  for released in tests/abi/*/libtufa.abi; do
    abidiff --leaf-changes-only --no-added-syms --no-architecture --suppressions tests/abi/allowed.ini \
      --headers-dir2 core/include --drop-private-types "$released" "$library"
  done
  ;;
freeze)
  released=tests/abi/${3:?give the release a name}
  mkdir "$released"
  cp -r core/include "$released/include"
  sed s/@NAME@/mine/ share/templates/plugin/plugin.c >"$released/plugin.c"
  abidw --headers-dir core/include --drop-private-types --drop-undefined-syms --exported-interfaces-only \
    --no-corpus-path --no-comp-dir-path --no-architecture --short-locs --out-file "$released/libtufa.abi" "$library"
  ;;
*) exit 2 ;;
esac
