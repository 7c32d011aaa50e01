# shellcheck shell=bash
# Finds or installs the tools that build.sh needs. Where it lacks the rights, it prints the one command to run.

TOOLS=${ISOSLICE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/isoslice/tools}
WASM=wasm32-unknown-unknown
PATH=$TOOLS/bin:$PATH:$HOME/.cargo/bin

have() { command -v "$1" >/dev/null 2>&1; }

say() { printf '\n== %s\n' "$*" >&2; }

# stop REASON COMMAND
stop() {
  printf '\n%s Run this, then try again:\n\n    %s\n\n' "$1" "$2" >&2
  exit 1
}

# Asks, unless ISOSLICE_SUDO=1 has answered already. Under npm there is nobody to ask, and the answer is no.
may_use_sudo() {
  local answer
  [ -z "${npm_lifecycle_event:-}" ] || return 1
  [ "${ISOSLICE_SUDO:-}" = 1 ] && return
  [ -t 0 ] && read -r -p "Run this with sudo? $1 [y/N] " answer && [[ $answer == [yY]* ]]
}

# debian WHAT PACKAGE...
debian() {
  local what=$1 install
  shift
  install="apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $*"
  say "Installing $what"
  if [ "$(id -u)" = 0 ]; then
    sh -c "$install" >&2
  elif have sudo && may_use_sudo "$install"; then
    sudo sh -c "$install" >&2
  else
    stop "Installing $what needs root." "sudo sh -c '$install'"
  fi
}

need_rust() {
  have cargo || stop "Rust is missing." "curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh"
}

need_linters() {
  { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 && return
  have rustup || stop "rustfmt or clippy is missing." "sudo apt-get install rustfmt rust-clippy"
  rustup component add rustfmt clippy
}

need_npm_packages() {
  have npm && node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' ||
    stop "Node 20 or later is missing." "nvm install --lts   # or any other way to install Node"
  local stamp=node_modules/.isoslice-lock
  # When an npm install runs the build, the packages are there already, and must not be replaced under it. A link
  # leads to another checkout's packages, which npm ci would delete.
  if ! [ -L node_modules ] && ! { [ -n "${npm_lifecycle_event:-}" ] && [ -d node_modules/binaryen ]; } && ! cmp -s package-lock.json $stamp; then
    say "Installing npm packages"
    npm ci --include=dev --ignore-scripts --no-audit --no-fund >&2
    cp package-lock.json $stamp
  fi
  PATH=$PWD/node_modules/.bin:$PATH
}

has_wasm_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$WASM" ]; }

has_debian_route() {
  [ -x /usr/bin/cargo-clippy ] && have wasm-ld-22 && [ -d "$(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library" ]
}

# Defines wasm_cargo. Where rustup cannot add the target, Debian's compiler builds the standard library from source.
need_wasm_target() {
  if has_wasm_target || { ! has_debian_route && have rustup && rustup target add $WASM >&2; }; then
    wasm_cargo() { CARGO_TARGET_DIR=target/wasm cargo "$@"; }
    return
  fi
  have apt-get || stop "The wasm target is missing." "rustup target add $WASM"
  has_debian_route || debian "a compiler for wasm" rustc-web cargo-web rust-web-src rust-web-clippy lld-22
  wasm_cargo() {
    local command=(/usr/bin/cargo "$@")
    [ "$1" = clippy ] && command=(/usr/bin/cargo-clippy "$@")
    env -u RUSTUP_TOOLCHAIN CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=target/wasm \
      CARGO_UNSTABLE_BUILD_STD=std,panic_abort CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 "${command[@]}"
  }
}

need_wasm_bindgen() {
  local version
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
  [ "$(wasm-bindgen --version 2>/dev/null)" = "wasm-bindgen $version" ] && have wasm-bindgen-test-runner && return
  say "Installing wasm-bindgen $version into $TOOLS"
  cargo install wasm-bindgen-cli --version "$version" --debug --force --root "$TOOLS" >&2
  hash -r
}

# It runs for seconds, so it is built with no optimisation, which takes far less time.
need_semver_checks() {
  have cargo-semver-checks && return
  say "Installing cargo-semver-checks into $TOOLS"
  CARGO_PROFILE_DEV_DEBUG=false cargo install cargo-semver-checks --version ^0.51 --locked --debug --root "$TOOLS" >&2
}

need_other_browsers() {
  have firefox-esr && have WebKitWebDriver && have xvfb-run && return
  grep -qs '^ID=debian' /etc/os-release || stop "Firefox and WebKit are taken from Debian." "docker run -it -v .:/src debian"
  debian "Firefox and WebKit" firefox-esr webkit2gtk-driver xvfb xauth fonts-dejavu-core
}

# Sets CHROMIUM, or leaves it empty for Playwright's own browser.
need_chromium() {
  local name
  for name in "${CHROMIUM:-}" chromium-headless-shell chromium chromium-browser google-chrome; do
    if [ -n "$name" ] && have "$name"; then
      CHROMIUM=$(command -v "$name") && export CHROMIUM
      return
    fi
  done
  if grep -qs '^ID=debian' /etc/os-release; then
    debian Chromium chromium-headless-shell fonts-dejavu-core
    CHROMIUM=$(command -v chromium-headless-shell) && export CHROMIUM
  else
    playwright install chromium || stop "Chromium is missing." "npx playwright install --with-deps chromium"
  fi
}
