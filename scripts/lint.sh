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

check '*.c' '*.h' ':!tests/abi' -- clang-format --dry-run --Werror
check 'core/*.c' 'plugins/*.c' 'physics/*.c' 'tests/unit/*.c' -- -P "$(nproc)" -n 8 clang-tidy -p build --quiet \
  2> >(grep -v 'warnings\? generated' >&2)
check '*.lua' -- luacheck --quiet
# These have no entry in the build's list of commands.
check 'share/*.c' 'tests/fuzz/*.c' -- -I {} clang-tidy --quiet {} -- -D_GNU_SOURCE -Icore -Icore/include \
  -isystem /usr/include/lua5.4 2> >(grep -v 'warnings\? generated' >&2)
check '*.sh' .ci/run share/completion/tufa -- shellcheck
check '*.py' -- flake8
check 'scripts/*.py' 'share/*.py' -- mypy --strict
exit $status
