#!/usr/bin/env bash
# Cloth's contact on threads, and on a real garment.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

meshes=${FRAY_MESHES:-$root/../shared/data/meshes}

test_a_drape_has_one_hash_at_any_thread_count() {
    local threads
    for threads in 1 2 3; do
        fray_exits 0 run "$root/scenes/bench/b3_drape.lua" --headless --frames 36 --set resolution=60 \
            --threads "$threads" --report "$threads.json"
        equal "$(jq .hash "$threads.json")" "$(jq .hash 1.json)"
    done
}

test_a_garment_that_starts_inside_its_body_settles_on_it() {
    script garment.lua <<'LUA'
local meshes = fray.params { meshes = "" }.meshes
local scene = fray.scene { damping = 3 }
local body = fray.mesh(meshes .. "/female_generic.obj", { scale = 0.1 })
scene:collider { shape = body }
local suit = scene:cloth { mesh = fray.mesh(meshes .. "/female_elegantsuit01.obj", { scale = 0.1 }) }
local function inside()
  local count = 0
  for _, p in ipairs(suit:positions()) do count = count + (body:contains(p) and 1 or 0) end
  return count
end
local start = suit:center()
fray.expect.greater(inside(), 50)
scene:advance(0.75)
fray.expect.equal(inside(), 0)
fray.expect.near(suit:center(), start, { abs = 0.01 })
fray.expect.less(suit:velocity():length(), 0.005)
LUA
    fray_exits 0 run garment.lua --headless --set "meshes=$meshes"
    says "starts partly inside"
}

if [[ ! -d $meshes ]]; then
    unset -f test_a_garment_that_starts_inside_its_body_settles_on_it
    echo "SKIP $0 a garment that starts inside its body settles on it: there is no folder of meshes"
fi

run_tests "$@"
