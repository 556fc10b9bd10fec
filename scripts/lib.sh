# shellcheck shell=bash
# Functions that the scripts share. Source it from bash; it leaves the working directory alone.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
BUILD_DIR=$ROOT/build

step() { printf '\n==> %s\n' "$*" >&2; }

die() {
  printf '%s: %s\n' "${0##*/}" "$*" >&2
  exit 1
}

# usage: prints the comment that opens the running script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

as_root() {
  if ((EUID == 0)); then
    "$@"
  else
    command -v sudo >/dev/null || die "this step needs root or sudo: $*"
    sudo "$@"
  fi
}

# install_packages LIST…: installs what is lacking of scripts/packages/LIST.txt.
install_packages() {
  local list packages=()
  for list; do
    [[ -f $ROOT/scripts/packages/$list.txt ]] || die "there is no package list named $list"
    mapfile -t -O "${#packages[@]}" packages < <(grep '^[a-z0-9]' "$ROOT/scripts/packages/$list.txt")
  done
  install_missing "${packages[@]}"
}

# install_missing PACKAGE…: asks for root only if a package is lacking.
install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system. Assuming that it has its own versions of: $*" >&2
    return
  fi
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  step "Installing ${missing[*]}"
  as_root "$ROOT/scripts/packages/install" "${missing[@]}" >&2
}

# install_npm_packages: brings node_modules/ in line with package-lock.json.
install_npm_packages() {
  local installed=$ROOT/node_modules/.installed-lock.json
  cmp -s "$ROOT/package-lock.json" "$installed" && return
  command -v npm >/dev/null || install_missing npm
  step "Installing the packages in package-lock.json"
  npm --prefix "$ROOT" ci --ignore-scripts --no-audit --no-fund --prefer-offline >&2
  cp "$ROOT/package-lock.json" "$installed"
}

# configure [CMAKE_OPTION…]: sets up $BUILD_DIR. CMake finds ccache by itself.
# shellcheck disable=SC2120  # Callers in other files pass options.
configure() {
  local generator=(-G Ninja)
  if [[ -f $BUILD_DIR/build.ninja || -f $BUILD_DIR/Makefile ]]; then
    (($#)) || return 0
    generator=()
  fi
  cmake -S "$ROOT" -B "$BUILD_DIR" "${generator[@]}" "$@" >/dev/null
}

# build [TARGET…]: builds everything, or only those targets, in $BUILD_DIR.
build() {
  configure
  step "Building ${*:-everything} in ${BUILD_DIR#"$ROOT"/}/"
  cmake --build "$BUILD_DIR" --parallel "$(job_count)" --target "${@:-all}" >&2
}

# run_tests [CTEST_OPTION…]: runs the tests in $BUILD_DIR, and lists what they skipped.
run_tests() {
  local status=0 skips
  step "Testing"
  ctest --test-dir "$BUILD_DIR" --parallel "$(job_count)" --output-on-failure --no-tests=error \
    --timeout 900 "$@" || status=$?
  # GoogleTest and pytest skip single tests within a program that ctest counts as passed.
  skips=$(grep -E '^(SKIPPED \[|\[  SKIPPED \] .* ms\)$)' \
    "$BUILD_DIR/Testing/Temporary/LastTest.log") || true
  printf '\nSkipped: %s\n' "${skips:+$'\n'}${skips:-none}"
  return "$status"
}

# prepare_buildah: installs it, with settings that work even inside another container.
prepare_buildah() {
  install_packages container
  export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot
}

# make_base_image SUITE IMAGE: a minimal Debian from this machine's apt sources, unless it exists.
make_base_image() (
  buildah inspect --type image "$2" >/dev/null 2>&1 && return
  step "Making the base image $2"
  work=$(mktemp -d) sources=()
  trap 'rm -rf "$work"' EXIT
  for source in /etc/apt/sources.list /etc/apt/sources.list.d/debian.sources; do
    grep -Eqs '^[^#].*(bookworm|trixie)' "$source" || continue
    sources+=("$work/${source##*/}")
    sed -E "s/bookworm|trixie/$1/g" "$source" >"${sources[-1]}"
  done
  mmdebstrap --quiet --mode=root --variant=minbase --skip=chroot/mount \
    --dpkgopt='path-exclude=/usr/share/locale/*' --dpkgopt='path-exclude=/usr/share/man/*' \
    "$1" "$work/base.tar" "${sources[@]}"
  scratch=$(buildah from scratch)
  buildah add --quiet "$scratch" "$work/base.tar" /
  buildah commit --quiet --rm "$scratch" "$2" >/dev/null
)

# job_count: one job a core, but no more than fit in memory at about 1 GiB each.
job_count() {
  local cores gib
  cores=$(nproc)
  gib=$(awk '/^MemTotal/ { print int($2 / 1048576 + 0.5) }' /proc/meminfo 2>/dev/null) || true
  gib=${gib:-$cores}
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((gib < 1 ? 1 : gib < cores ? gib : cores))}"
}
