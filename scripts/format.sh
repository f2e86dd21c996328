#!/usr/bin/env bash
# Formats every C file in place.
set -euo pipefail
cd "$(dirname "$0")/.."
git ls-files -z --cached --others --exclude-standard '*.c' '*.h' ':!tests/abi' | xargs -0 clang-format -i
