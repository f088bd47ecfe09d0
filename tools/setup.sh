# Shared by the scripts beside it: moves to the project's root and installs what is missing.
# shellcheck shell=bash

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

cache="$PWD/build-cache"
mkdir -p "$cache"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$cache/target}"
export PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
if [ "$(locale charmap 2>/dev/null)" != UTF-8 ]; then
  export LC_ALL=C.UTF-8
fi

die() {
  echo "$*" >&2
  exit 1
}

command -v cargo >/dev/null || die "Rust is needed: install it from https://rustup.rs"

lists_updated=no
apt_install() {
  command -v apt-get >/dev/null || die "Install the equivalent of these Debian packages: $*"
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  echo "Installing $*"
  if [ $lists_updated = no ]; then
    "${as_root[@]}" apt-get update -qq
    lists_updated=yes
  fi
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# need_commands COMMAND:DEBIAN_PACKAGE...
need_commands() {
  local pair missing=()
  for pair in "$@"; do
    command -v "${pair%%:*}" >/dev/null || missing+=("${pair#*:}")
  done
  [ ${#missing[@]} = 0 ] || apt_install "${missing[@]}"
}

need_r_packages() {
  local missing
  missing=$(Rscript -e 'for (name in commandArgs(TRUE))' \
    -e '  if (!nzchar(system.file(package = name))) cat("r-cran-", tolower(name), " ", sep = "")' "$@")
  # shellcheck disable=SC2086
  [ -z "$missing" ] || apt_install $missing
}

# suggested_packages [NAME...]: all but those named, and those that are part of R.
suggested_packages() {
  Rscript -e 'fields <- strsplit(read.dcf("DESCRIPTION", "Suggests"), ",")[[1]]' \
    -e 'base <- rownames(installed.packages(.Library, priority = "base"))' \
    -e 'cat(setdiff(trimws(sub("[(].*", "", fields)), c(base, commandArgs(TRUE))))' "$@"
}

# Debian lacks these, or has them too old. Whatever uses them skips them if absent.
need_suggested_packages() {
  local names
  names=$(suggested_packages bayestestR butcher coda collapse DALEX datawizard dials emmeans \
    ggeffects insight marginaleffects mlr3 modelsummary paradox parameters parsnip performance tune \
    workflows)
  # shellcheck disable=SC2086
  need_r_packages $names "$@"
  need_commands pandoc:pandoc
}

# Installs the package into a library of the project's own, and puts that library first.
install_mlabs() {
  mkdir -p "$cache/library"
  export R_LIBS="$cache/library${R_LIBS:+:$R_LIBS}"
  echo "Building mlabs; the first time takes a few minutes"
  R CMD INSTALL --library="$cache/library" . >"$cache/install.log" 2>&1 ||
    die "$(cat "$cache/install.log")"
}

need_commands Rscript:r-base-dev gcc:r-base-dev make:r-base-dev xz:xz-utils
need_r_packages codetools nlme
