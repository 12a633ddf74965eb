#!/usr/bin/env bash
# Builds the image with whichever tool works here, and solves Wuhan over HTTP inside it.
set -euo pipefail
cd "$(dirname "$0")/.."

build=(--build-arg "BASE_IMAGE=${BASE_IMAGE:-python:3.11-slim}" --tag tisem-check "$@" .)
inside='
port=$(python -c "from tisem.cli.embedded_store import free_port; print(free_port())")
tisem serve --host 127.0.0.1 --port "$port" --workers 1 >/dev/null &
trap "kill $!; wait" EXIT
python -c "
import sys, tisem
plan = tisem.Client(sys.argv[1]).solve(tisem.example())
print(plan.status, plan.total_time_h)
sys.exit(round(plan.total_time_h.low) != 3566)
" "http://127.0.0.1:$port"
'

for engine in docker podman; do
  if [ "${IMAGE_TOOL:-$engine}" = "$engine" ] && "$engine" info >/dev/null 2>&1; then
    "$engine" build "${build[@]}"
    exec "$engine" run --rm --entrypoint sh tisem-check -c "$inside"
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
buildah run "$container" -- sh -c "$inside"
