#!/usr/bin/env bash
# Installs what is missing, builds Tufa in build/, and then does what was asked.
set -euo pipefail
cd "$(dirname "$0")/.."

build_packages=(gcc libc6-dev meson ninja-build pkg-config liblua5.4-dev libsuitesparse-dev
  libsundials-dev petsc-dev mpi-default-bin libopenblas-dev libcairo2-dev libjansson-dev libhdf5-dev
  libexpat1-dev libdeflate-dev liblzma-dev liblz4-dev libnetcdf-dev libcminpack-dev fonts-dejavu-core
  python3-numpy)
test_packages=(libcmocka-dev python3-pytest python3-pytest-xdist python3-meshio python3-vtk9 gmsh
  python3-h5py python3-netcdf4 git dpkg-dev lintian abigail-tools g++ poppler-utils)
# Ubuntu has Chromium only as a snap. Without it, the tests of the report are skipped.
grep -qsx ID=debian /etc/os-release && test_packages+=(chromium chromium-sandbox)
lint_packages=(git clang clang-format clang-tidy libomp-dev lua-check shellcheck flake8 mypy)
fuzz_packages=(clang libclang-rt-dev libomp-dev)
peer_packages=(python3-dolfin python3-meshio g++ gmsh)

# Debian's Python packages belong to Debian's Python, whichever comes first on the PATH.
python=/usr/bin/python3
[[ -x $python ]] || python=python3

usage() {
  cat <<END
Usage: scripts/bootstrap.sh COMMAND

  build      install what is missing, and build build/tufa
  demo       the same, then run example 3 to 180 m³
  test       the same, then run the tests; further arguments go to pytest, such as --slow
  debian     install debootstrap, and run the tests in a clean Debian 12 and 13; it needs root
  lint       install the linters, and run them
  fuzz       install clang, and fuzz the parsers; further arguments go to scripts/fuzz.sh
  benchmark  install the FEniCS peer, and time Tufa against its peers; see docs/performance.md
END
}

install() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. Tufa needs your system's" >&2
    echo "equivalents of these Debian packages: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "As root, run: apt-get install ${missing[*]}" >&2 && exit 1; }
    as_root=(sudo)
  fi
  echo "Installing${as_root[*]:+ with sudo}: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# The argument is whether to build the tests too.
build() {
  [[ -f build/build.ninja ]] || meson setup build >&2
  [[ $1 == false ]] || meson configure build -Dtests=true >&2
  meson compile -C build >&2
}

case ${1:-} in
build)
  install "${build_packages[@]}"
  build false
  echo "Built $PWD/build/tufa"
  ;;
demo)
  install "${build_packages[@]}"
  build false
  build/tufa run scripts/examples/example3.lua volume=180 --out results/demo --overwrite
  echo "The picture is $PWD/results/demo/concentration-30000s.png"
  ;;
test)
  install "${build_packages[@]}" "${test_packages[@]}"
  build true
  "$python" -m pytest tests -n auto "${@:2}"
  ;;
debian)
  install debootstrap debian-archive-keyring git
  scripts/clean_debian.sh "${@:2}"
  ;;
lint)
  install "${build_packages[@]}" "${test_packages[@]}" "${lint_packages[@]}"
  build true
  scripts/lint.sh
  ;;
fuzz)
  install "${build_packages[@]}" "${test_packages[@]}" "${fuzz_packages[@]}"
  scripts/fuzz.sh "${@:2}"
  ;;
benchmark)
  install "${build_packages[@]}" "${peer_packages[@]}"
  build false
  "$python" scripts/benchmarks/measure.py "${@:2}"
  ;;
-h | --help) usage ;;
*) usage >&2 && exit 2 ;;
esac
