#!/usr/bin/env bash
# Builds, serves and tests isoslice. Each command installs what it lacks.
set -euo pipefail
cd "$(dirname "$0")"
source scripts/toolchain.sh

# The commit of release 0.1.0.
RELEASED=9a8f900

# The crate is built for speed, but with none of what makes code much larger: a first visit has 1,000 kB, and a browser must
# compile it all while the user waits. So little is inlined, functions with large frames stay apart, and loops stay rolled.
WASM_TUNING=(
  -C opt-level=2 -C no-vectorize-loops -C no-vectorize-slp
  -C llvm-args=-inline-threshold=25 -C llvm-args=-inlinehint-threshold=90 -C llvm-args=-inline-max-stacksize=96
  -C llvm-args=-unroll-threshold=0 -C llvm-args=-unroll-runtime=false
)

usage() {
  cat <<'TEXT'
./build.sh               write the package to pkg/dist and the static site to www/dist
./build.sh serve [PORT]  build, then serve the page on localhost
./build.sh test          run every check
./build.sh browsers      take the main path through the page in Firefox and WebKit
./build.sh compat        check the Rust API against the last release (docs/compatibility.md)
./build.sh hosts         upload to a real Moonraker and a real OctoPrint (docs/sending.md)
./build.sh reference     write docs/settings-reference.md again
./build.sh pictures ...  draw the manual's pictures again, or the named ones
./build.sh package       write the package alone
./build.sh bench ...     run the benchmark (docs/performance.md)
./build.sh install-test  install the package and the command line in the three ways that users do, and slice
TEXT
}

package() {
  need_rust
  need_npm_packages
  need_wasm_target
  need_wasm_bindgen
  say "Building the core"
  wasm_cargo rustc --locked --lib --features allocator --crate-type cdylib --profile wasm --target $WASM -- "${WASM_TUNING[@]}"
  local core=target/wasm/$WASM/wasm/isoslice.wasm
  if ! [ pkg/generated/core_bg.wasm -nt $core ]; then
    rm -rf pkg/generated
    wasm-bindgen --target web --omit-default-module-path --out-dir pkg/generated --out-name core $core
    mv pkg/generated/core_bg.wasm pkg/generated/unoptimised.wasm
    node pkg/shrink.mjs pkg/generated/{unoptimised,core_bg,first,rest}.wasm
  fi
  say "Building the package"
  node pkg/build.mjs
  tsc -p pkg
}

site() {
  package
  say "Building the site"
  node www/build.mjs
}

command_line() {
  say "Building the command line"
  cargo build --locked --release
}

checks() {
  site
  need_linters
  need_chromium
  say "Formatting and lints"
  cargo fmt --check
  cargo fmt --check --manifest-path fuzz/Cargo.toml
  cargo clippy --locked --all-targets -- -D warnings
  wasm_cargo clippy --locked --profile wasm-test --lib --test wasm --target $WASM -- -D warnings
  prettier --check --log-level warn .
  eslint --max-warnings 0 .
  tsc -p www --noEmit
  tsc -p tests/released
  say "Rust tests"
  cargo test --locked --no-fail-fast
  say "Tests of the wasm binding"
  wasm_cargo test --locked --profile wasm-test --test wasm --target $WASM
  command_line
  say "Tests of the package, and the site's size"
  node --test --test-concurrency=1 tests/node/*.test.mjs tests/released/*.test.mjs
  say "Browser tests"
  playwright test
}

compat() {
  need_rust
  git cat-file -e "$RELEASED^{commit}" 2>/dev/null || stop "This clone lacks the released commit." "git fetch --unshallow"
  need_semver_checks
  say "Checking the Rust API against $RELEASED"
  cargo semver-checks --baseline-rev $RELEASED --release-type minor
}

case ${1:-site} in
  site) site ;;
  package) package ;;
  reference) package; cp pkg/generated/settings-reference.md docs ;;
  pictures) site; need_chromium; node scripts/pictures/draw.mjs "${@:2}"; node www/build.mjs ;;
  serve) site; exec node www/serve.mjs "${@:2}" ;;
  test) checks ;;
  browsers)
    site; command_line; need_other_browsers
    exec xvfb-run -a -s "-screen 0 1400x900x24" node --experimental-websocket tests/browser/others/main-path.mjs ;;
  compat) compat ;;
  bench) site; command_line; need_chromium; exec node benches/run.mjs "${@:2}" ;;
  install-test) site; need_chromium; exec node scripts/install-test.mjs "${@:2}" ;;
  hosts) site; command_line; need_chromium; exec bash tests/hosts/run.sh ;;
  -h | --help | help) usage ;;
  *) usage >&2 && exit 2 ;;
esac
