#!/usr/bin/env bash
# clean_debian.sh [RELEASE ...] runs the README's tests on this tree in a new, minimal Debian of each
# release, by default 12 and 13. They come from the mirror that apt uses here. It needs root.
# With SYSTEMS=FOLDER, the systems are kept there and used again.
set -euo pipefail
cd "$(dirname "$0")/.."
((EUID == 0)) || { echo "A chroot needs root." >&2 && exit 2; }
releases=("$@")
((${#releases[@]})) || releases=(bookworm trixie)

systems=${SYSTEMS:-$(mktemp -d)}
[[ -v SYSTEMS ]] || trap 'rm -rf --one-file-system "$systems"' EXIT
# shellcheck disable=SC2016 # the $(...) is apt's own
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sort -u | sed -n 1p)
[[ -n $mirror ]] || { echo "apt knows no Debian mirror; run apt-get update." >&2 && exit 2; }

# The new system reaches the mirror in the same way as this one.
create_system() {
  local release=$1 root=$2
  unshare --mount debootstrap --variant=minbase "$release" "$root" "$mirror" >&2 || return
  apt-config dump | grep -E '^Acquire::(https?::|Check-)' >"$root/etc/apt/apt.conf.d/50host" || true
  cp /etc/hosts "$root/etc/hosts"
  echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/50throwaway"
  touch "$root/created"
}

# All but the build folder is replaced.
copy_tree() {
  mkdir -p "$1"
  find "$1" -mindepth 1 -maxdepth 1 ! -name build -exec rm -rf {} +
  git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$1"
}

# The mounts and the processes end with the namespace.
run_tests() {
  # shellcheck disable=SC2016 # for the inner shell
  unshare --mount --pid --fork --kill-child bash -ec '
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    mount --rbind /sys "$0/sys"
    chroot "$0" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin \
      /checkout/scripts/bootstrap.sh test' "$1"
}

status=0
for release in "${releases[@]}"; do
  root=$systems/$release
  [[ -f $root/created ]] || create_system "$release" "$root"
  copy_tree "$root/checkout"
  if run_tests "$root"; then echo "$release: passed"; else echo "$release: FAILED" && status=1; fi
done
exit $status
