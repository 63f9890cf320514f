#!/bin/sh
# usage: embed.sh BUNDLE NAME=FILE...
# Prints C that defines BUNDLE (see api/bundle.h) with each FILE's bytes under its NAME.
set -eu
bundle=$1
shift

echo '#include "api/bundle.h"'
index=0
for pair in "$@"; do
    bytes=$(od -An -v -tu1 "${pair#*=}")
    echo "static const unsigned char file${index}[] = {"
    echo "$bytes" | sed 's/[0-9][0-9]*/&,/g'
    echo '0};'
    index=$((index + 1))
done

echo "const BundledFile ${bundle}[] = {"
index=0
for pair in "$@"; do
    echo "{\"${pair%%=*}\", (const char *)file$index, sizeof file$index - 1},"
    index=$((index + 1))
done
echo '{0}};'
