#!/usr/bin/env bash
# Builds Debian packages of this tree for this machine's release, in the folder given or this one, and
# prints their paths. The second, tufa-petsc, is optional, and adds MPI runs and algebraic multigrid.
set -euo pipefail
out=$(realpath "${1:-.}")
source=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
umask 022

# The project has no address of its own, so this is the packager's, as Debian's tools take it.
maintainer="${DEBFULLNAME:-The Tufa project} <${DEBEMAIL:-tufa@example.org}>"
architecture=$(dpkg --print-architecture)

# Debian wants every shared object to name libc, even one that calls nothing in it.
meson setup build "$source" --prefix /usr -Drpath=false -Dc_link_args=-Wl,--push-state,--no-as-needed,-lc,--pop-state >&2
meson install -C build --destdir "$work/tufa" >&2
version=$(build/tufa --version | cut -d ' ' -f 2)
library=$(find tufa -name libtufa.so.1)

# As Debian's policy wants them: stripped, and only programs executable.
tidy_files() {
  find tufa -type f -name '*.so*' -exec strip --strip-unneeded --remove-section=.comment {} +
  strip --remove-section=.comment tufa/usr/bin/tufa
  find tufa -type f ! -path '*/bin/*' -exec chmod 644 {} +
  gzip -9n tufa/usr/share/man/man1/tufa.1
}

# The packages that hold the libraries which one of ours needs.
libraries_of() {
  local binaries
  mapfile -t binaries < <(find "$1" -type f \( -name '*.so*' -o -path '*/bin/*' \))
  mkdir -p debian && touch debian/control
  dpkg-shlibdeps -O --ignore-missing-info -xtufa -l"$(dirname "$library")" "${binaries[@]}" 2>/dev/null |
    sed 's/^shlibs:Depends=//'
}

# Arguments: the name. The rest of its control file is on standard input.
pack() {
  mkdir -p "$1/DEBIAN" "$1/usr/share/doc/$1"
  printf '%s (%s) unstable; urgency=medium\n\n  * Tufa %s.\n\n -- %s  %s\n' \
    "$1" "$version" "$version" "$maintainer" "$(date -R)" | gzip -9n >"$1/usr/share/doc/$1/changelog.gz"
  {
    printf 'Package: %s\nVersion: %s\nArchitecture: %s\n' "$1" "$version" "$architecture"
    printf 'Maintainer: %s\nSection: science\nPriority: optional\n' "$maintainer"
    cat
  } >"$1/DEBIAN/control"
  dpkg-deb --root-owner-group --build "$1" "$out/$1_${version}_$architecture.deb" >&2
  echo "$out/$1_${version}_$architecture.deb"
}

tidy_files
backend=$(cd tufa && find . -name tufa-petsc.so)
if [[ -n $backend ]]; then
  mkdir -p "tufa-petsc/$(dirname "$backend")"
  mv "tufa/$backend" "tufa-petsc/$backend"
fi

depends=$(libraries_of tufa)
mkdir tufa/DEBIAN
echo 'activate-noawait ldconfig' >tufa/DEBIAN/triggers
echo "libtufa 1 tufa (>= $version)" >tufa/DEBIAN/shlibs
pack tufa <<END
Depends: $depends, fonts-dejavu-core, python3:any
Recommends: libopenblas0, python3-numpy
Suggests: tufa-petsc
Description: coupled flow, deformation and chemistry in porous rock
 Tufa simulates groundwater, poroelasticity, transport, heat and reactions in
 1D, 2D and 3D. Each physics is a plugin, and a Lua script sets the order of
 coupling and the constitutive laws.
END

[[ -z $backend ]] || pack tufa-petsc <<END
Depends: tufa (= $version), $(libraries_of tufa-petsc)
Recommends: mpi-default-bin
Replaces: tufa (<< $version)
Description: MPI runs and algebraic multigrid for Tufa
 This back end lets Tufa run on several ranks, and solve large 3D models with
 the multigrid methods of PETSc and hypre.
END
