# shellcheck shell=bash
# The steps of container.sh on a Docker engine.
container=

prepare() {
    docker version
}

build() {
    docker build --tag "$1" --file "$2" "$3"
}

start() {
    container=$(docker run --detach --read-only --cap-drop ALL --health-interval 1s \
        --publish "127.0.0.1:$2:8080" "$1")
}

inside() {
    docker exec "$container" "$@"
}

check_health() {
    for _ in {1..30}; do
        [ "$(docker inspect --format '{{.State.Health.Status}}' "$container")" != healthy ] || return 0
        sleep 1
    done
    return 1
}

stop() {
    docker stop --time 45 "$container" >/dev/null && [ "$(docker wait "$container")" = 0 ]
}

clean_up() {
    [ -z "$container" ] || docker rm --force "$container" >/dev/null
    docker rmi prioq-test prioq-package-test >/dev/null 2>&1 || true
}
