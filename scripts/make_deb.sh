#!/usr/bin/env bash
# Builds a Debian package of this tree for this machine's release, in the folder given or this one.
set -euo pipefail
out=$(realpath "${1:-.}")
source=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

meson setup build "$source" --prefix /usr --strip >&2
meson install -C build --destdir "$work/root" >&2
version=$(build/tufa --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)

mkdir debian root/DEBIAN
touch debian/control
mapfile -t binaries < <(find root -type f \( -name '*.so*' -o -path '*/bin/*' \))
depends=$(dpkg-shlibdeps -O --ignore-missing-info -l"$(dirname "$(find root -name libtufa.so.1)")" \
  "${binaries[@]}" 2>/dev/null)
cat >root/DEBIAN/control <<END
Package: tufa
Version: $version
Architecture: $architecture
Maintainer: The Tufa project
Section: science
Priority: optional
Depends: ${depends#shlibs:Depends=}, fonts-dejavu-core
Recommends: libopenblas0, mpi-default-bin
Description: coupled flow, deformation and chemistry in porous rock
END
echo 'activate-noawait ldconfig' >root/DEBIAN/triggers
dpkg-deb --root-owner-group --build root "$out/tufa_${version}_$architecture.deb" >&2
echo "$out/tufa_${version}_$architecture.deb"
