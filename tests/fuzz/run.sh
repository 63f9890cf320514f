#!/bin/sh
# usage: run.sh FOLDER [LIBFUZZER FLAG]...
# Runs FOLDER/fuzz_answer on a corpus made afresh from the examples. An input that fails is left in
# FOLDER as crash-* or timeout-*; give its name to fuzz_answer to see the failure again.
set -eu
folder=$1
shift

rm -rf "$folder/corpus"
mkdir "$folder/corpus"
for example in examples/*/*.json; do
    model=$(basename "$(dirname "$example")")
    name=$(basename "$example" .json)
    case $name in
    sweep-* | size-*) operation=${name%%-*} ;;
    *) operation=solve ;;
    esac
    { echo "$operation $model" && cat "$example"; } >"$folder/corpus/$model-$name"
done

# The target's deadline is 0.1 s, so a timeout means a loop that never checks it.
exec "$folder/fuzz_answer" -max_len=4096 -timeout=10 -verbosity=0 -print_funcs=0 \
    -print_final_stats=1 -artifact_prefix="$folder/" "$@" "$folder/corpus"
