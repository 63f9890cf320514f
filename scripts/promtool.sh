#!/bin/sh
# usage: promtool.sh FILE
# Puts promtool at FILE. Debian ships it with the Prometheus service, so the package is unpacked
# rather than installed.
set -eu
mkdir -p "$(dirname "$1")"
if installed=$(command -v promtool); then
    ln -sf "$installed" "$1"
    exit 0
fi

echo "Unpacking promtool from Debian's prometheus package"
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
# Package lists of its own work without root, and where the machine's are missing or stale.
mkdir -p "$folder/lists/partial"
own_apt() {
    (cd "$folder" && apt-get -qq -o Dir::State::Lists="$folder/lists" -o Dir::Cache="$folder" \
        -o APT::Sandbox::User="$(id -un)" "$@")
}
own_apt update
own_apt download prometheus
dpkg-deb --fsys-tarfile "$folder"/prometheus_*.deb | tar -x -C "$folder" ./usr/bin/promtool
mv "$folder/usr/bin/promtool" "$1"
touch "$1"
