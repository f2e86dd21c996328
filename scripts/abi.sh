#!/usr/bin/env bash
# abi.sh check BUILD    fails if that build's library breaks the released interface
# abi.sh freeze BUILD   makes its interface the released one; only for a release
# The build needs debug information.
set -euo pipefail
cd "$(dirname "$0")/.."
released=tests/abi/1
library=${2:?give a build folder}/core/libtufa.so

case $1 in
check)
  # By leaves, or else a type that may grow would hide the changes of every type that it points to.
  abidiff --leaf-changes-only --no-added-syms --no-architecture --suppressions tests/abi/allowed.ini \
    --headers-dir2 core/include --drop-private-types $released/libtufa.abi "$library"
  ;;
freeze)
  rm -rf $released/include && mkdir -p $released
  cp -r core/include $released/include
  sed s/@NAME@/mine/ share/templates/plugin/plugin.c >$released/plugin.c
  abidw --headers-dir core/include --drop-private-types --drop-undefined-syms --exported-interfaces-only \
    --no-corpus-path --no-comp-dir-path --no-architecture --short-locs --out-file $released/libtufa.abi "$library"
  ;;
*) exit 2 ;;
esac
