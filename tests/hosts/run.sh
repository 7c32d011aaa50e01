#!/usr/bin/env bash
# Installs Moonraker and OctoPrint, and has the page and the command line upload to them. Linux only.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/toolchain.sh

for package in moonraker==0.11.0 'octoprint~=1.11.0'; do
  name=${package%%[=~]*}
  [ -x "$TOOLS/$name/bin/$name" ] && continue
  say "Installing $name into $TOOLS"
  python3 -m venv "$TOOLS/$name"
  "$TOOLS/$name/bin/pip" install --quiet "$package"
done
have ip || debian "the ip command" iproute2

# Both hosts call out, and Moonraker has no setting against it. So they and the browser get a network with loopback alone.
namespace=(unshare --net)
[ "$(id -u)" = 0 ] || namespace+=(--map-root-user)
say "Uploading to the real hosts"
ISOSLICE_TOOLS=$TOOLS exec "${namespace[@]}" sh -c 'ip link set lo up && exec node_modules/.bin/playwright test -c tests/hosts'
