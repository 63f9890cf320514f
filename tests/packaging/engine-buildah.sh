# shellcheck shell=bash
# The steps of container.sh with no engine and no registry: the base comes from this machine's
# Debian mirror, and the container is a chroot on the host's network.
: "${scratch:?}"
base_archive=build/container-base.tar
container=
runner=
settings=()

buildah() {
    command buildah --root "$scratch/storage" --runroot "$scratch/run" --storage-driver vfs "$@"
}

bootstrap_base() {
    local mirror
    # shellcheck disable=SC2016 # apt expands this
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | sed -n 1p)
    [ -n "$mirror" ] || fail "apt knows no mirror of Debian 12; run apt-get update"
    debootstrap --variant=minbase bookworm "$scratch/base" "$mirror" >/dev/null
    rm -f "$scratch"/base/var/cache/apt/archives/*.deb
    tar -C "$scratch/base" --one-file-system -cf "$scratch/base.tar" .
    mv "$scratch/base.tar" "$base_archive"
}

prepare() {
    [ "$(id -u)" = 0 ] || fail "without a Docker engine this needs root, for debootstrap and chroot"
    scripts/packages.sh install buildah debootstrap
    [ -f "$base_archive" ] || bootstrap_base
    local empty
    empty=$(buildah from scratch)
    buildah add --quiet "$empty" "$base_archive" /
    buildah commit --quiet --rm "$empty" prioq-base
}

build() {
    buildah bud --isolation chroot --format docker --pull-never \
        --build-arg BASE=localhost/prioq-base --tag "$1" --file "$2" "$3"
}

# The words of a list in the image's configuration, one a line.
configured() {
    buildah inspect --format "{{range .Docker.Config.$1}}{{println .}}{{end}}" "$container" | grep .
}

inside() {
    buildah run --isolation chroot "${settings[@]}" "$container" -- "$@"
}

# `buildah run` ignores the entry point and does not pass signals on, so the server tells its own id.
start() {
    local words
    container=$(buildah from --pull-never "$1")
    settings=(--env PRIOQ_HOST=127.0.0.1 --env "PRIOQ_PORT=$2")
    mapfile -t words < <(configured Entrypoint && configured Cmd)
    touch "$scratch/started"
    # shellcheck disable=SC2016 # the shell inside expands these
    inside sh -c 'echo $$ && exec "$@"' sh "${words[@]}" >"$scratch/output" &
    runner=$!
}

check_health() {
    local words
    mapfile -t words < <(configured Healthcheck.Test)
    [ "${words[0]}" = CMD ] && inside "${words[@]:1}"
}

# A chroot's root cannot be made read-only here, so this checks that the server's user wrote nothing.
stop() {
    local user waited=$runner
    user=$(inside id -u)
    runner=
    kill -TERM "$(head -1 "$scratch/output")" && wait "$waited" || return
    [ -z "$(find "$(buildah mount "$container")" -xdev -user "$user" -newer "$scratch/started")" ] ||
        fail "the service wrote to its root"
}

clean_up() {
    if [ -n "$runner" ]; then
        kill -TERM "$(head -1 "$scratch/output")" || true
        wait "$runner" || true
    fi
}
