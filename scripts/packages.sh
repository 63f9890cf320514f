#!/bin/sh
# usage: packages.sh require|install PACKAGE...
# "require" names the missing Debian packages and fails; "install" says so and installs them.
set -eu
mode=$1
shift

if ! command -v dpkg-query >/dev/null; then
    [ "$mode" = require ] || echo "This is not Debian; assuming the equivalents of: $*" >&2
    exit 0
fi

installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
missing=
for package in "$@"; do
    echo "$installed" | grep -qxF "installed $package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$mode" = require ]; then
    echo "Missing Debian packages:$missing" >&2
    echo "'make run' installs them, or: sudo apt-get install$missing" >&2
    exit 1
fi

echo "Installing missing Debian packages:$missing"
as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get update -qq
# shellcheck disable=SC2086 # the list is meant to split
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
