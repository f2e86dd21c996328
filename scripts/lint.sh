#!/usr/bin/env bash
# Runs every linter, and fails if any does. `scripts/bootstrap.sh lint` installs them first.
set -uo pipefail
cd "$(dirname "$0")/.." || exit
status=0

# Runs a command on the project's files that match the patterns before "--".
check() {
  local patterns=()
  while [[ $1 != -- ]]; do patterns+=("$1") && shift; done
  echo "== ${*:2}"
  git ls-files -z --cached --others --exclude-standard "${patterns[@]}" | xargs -0 -r "${@:2}" || status=1
}

check '*.c' '*.h' -- clang-format --dry-run --Werror
check 'core/*.c' 'plugins/*.c' 'tests/unit/*.c' -- -P "$(nproc)" -n 8 clang-tidy -p build --quiet \
  2> >(grep -v 'warnings\? generated' >&2)
check '*.lua' -- luacheck --quiet
check '*.sh' .ci/run -- shellcheck
check '*.py' -- flake8
check 'scripts/*.py' -- mypy --strict
exit $status
