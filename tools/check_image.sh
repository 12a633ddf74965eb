#!/usr/bin/env bash
# Builds the image with whichever tool works here, and solves over HTTP in it, on a read-only root.
set -euo pipefail
cd "$(dirname "$0")/.."

build=(--build-arg "BASE_IMAGE=${BASE_IMAGE:-python:3.11-slim}" --tag tisem-check "$@" .)
inside='
set -e
if touch "$HOME/written" 2>/dev/null; then echo "The root can be written." >&2; exit 1; fi
tisem compile 2>&1 | grep already
port=$(python -c "from tisem.cli.embedded_store import free_port; print(free_port())")
tisem serve --host 127.0.0.1 --port "$port" --workers 1 >/dev/null &
trap "kill $!; wait" EXIT
python -c "
import sys, tisem
plan = tisem.Client(sys.argv[1]).solve(tisem.example())
night = tisem.Client(sys.argv[1]).timetable(dict(scenario=tisem.example(sys.argv[2])))
print(plan.status, plan.total_time_h, night.status, night.last_departure_h)
sys.exit((round(plan.total_time_h.low), night.last_departure_h) != (3566, 1.85))
" "http://127.0.0.1:$port" shuttle
'

for engine in docker podman; do
  if [ "${IMAGE_TOOL:-$engine}" = "$engine" ] && "$engine" info >/dev/null 2>&1; then
    "$engine" build "${build[@]}"
    exec "$engine" run --rm --read-only --tmpfs /tmp --entrypoint sh tisem-check -c "$inside"
  fi
done
if ! command -v buildah >/dev/null; then
  echo "This needs a running Docker or Podman, or Buildah." >&2
  exit 1
fi
export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs
buildah build --format docker "${build[@]}"
container=$(buildah from tisem-check)
trap 'buildah rm "$container" >/dev/null' EXIT
# Buildah has no read-only root. Outside its volume and /tmp, the user can write only its home.
buildah run --user 0 "$container" -- chmod a-w /home/tisem
buildah run "$container" -- sh -c "$inside"
