#!/usr/bin/env bash
# --export and --probes.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

# Debian's meshio belongs to the system's Python, which need not be the first on PATH.
check() { exits 0 /usr/bin/python3 "$root/tests/e2e/export_checks.py" "$@"; }

drifting_box() {
    script drift.lua <<'LUA'
local p = fray.params { name = "box", fail_at = 100 }
local scene = fray.scene { gravity = { 0, 0, 0 }, fps = 10 }
local box = scene:rigid { color = "#b8b3a8", name = p.name, shape = fray.box { size = { 1, 1, 1 } }, velocity = { 1, 0, 0 } }
scene:probe(p.name, function() return box:position() end)
scene:probe("twice", function() return 2 * scene:time() end)
scene:at(p.fail_at, function() error "on purpose" end)
return scene
LUA
}

test_shapes_are_closed_and_of_the_right_size() {
    script shapes.lua <<'LUA'
local scene = fray.scene { gravity = { 0, 0, 0 } }
scene:rigid { shape = fray.box { size = { 0.2, 0.4, 0.6 } }, rotation = { axis = { 1, 2, 3 }, angle = 1 }, color = "#ff8000" }
scene:rigid { shape = fray.sphere { radius = 0.2 }, position = { 2, 0, 0 }, velocity = { 1, 0, 0 }, angular_velocity = { 0, 3, 0 } }
scene:rigid { shape = fray.capsule { radius = 0.2, length = 0.5 }, position = { 4, 0, 0 } }
scene:collider { shape = fray.cylinder { radius = 0.2, length = 0.5 }, position = { 6, 0, 0 } }
scene:collider { shape = fray.plane { normal = { 0.6, 0.8, 0 } }, position = { 0, -5, 0 } }
scene:collider { shape = fray.sphere { radius = 1 }, position = { 9, 0, 0 }, visible = false }
return scene
LUA
    fray_exits 0 shapes.lua --headless --frames 6 --export frames
    check shapes frames
}

test_a_rope_carries_its_tension_strain_and_twist() {
    script rope.lua <<'LUA'
local scene = fray.scene { damping = 10, duration = 2 }
local material = { density = 1000, young = 1e9 }
local rope = scene:strand { from = { 0, 2, 0 }, to = { 0, 1, 0 }, radius = 0.005, segments = 20, material = material }
rope:pin(0)
rope:attach(1, scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { 0, 0.9, 0 }, mass = 10 })
local wire = scene:strand { from = { 1, 2, 0 }, to = { 1, 1, 0 }, radius = 0.005, material = material }
wire:clamp(0)
wire:clamp(1):turn(2)
return scene
LUA
    fray_exits 0 rope.lua --headless --export frames --rate 1
    check loaded_rope frames
}

test_a_cut_rope_is_two_pieces() {
    script cut.lua <<'LUA'
local scene = fray.scene {}
scene:strand { from = { 0, 0, 0 }, to = { 1, 0, 0 }, radius = 0.01, segments = 10 }:cut(0.5)
return scene
LUA
    fray_exits 0 cut.lua --headless --frames 0 --export frames
    check cut_rope frames
}

test_a_mesh_is_where_its_body_is() {
    script mesh.lua <<'LUA'
local scene = fray.scene {}
local shape = fray.mesh {
  vertices = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } },
  triangles = { { 1, 3, 2 }, { 1, 2, 4 }, { 1, 4, 3 }, { 2, 3, 4 } },
}
scene:rigid { shape = shape, position = { 2, 0, 0 }, angular_velocity = { 0, 1, 0 } }
return scene
LUA
    fray_exits 0 mesh.lua --headless --frames 0 --export frames
    check tetrahedron frames
}

test_a_resumed_run_adds_to_the_frames() {
    drifting_box
    fray_exits 0 drift.lua --headless --frames 4 --rate 4 --export frames --checkpoint saved
    fray_exits 0 drift.lua --headless --frames 10 --rate 4 --export frames --resume saved
    check index frames 0.3 0.5 0.8 1.0
}

test_cloth_is_its_triangles() {
    script sheet.lua <<<'local scene = fray.scene {}; scene:cloth { size = { 1, 0.5 }, resolution = { 5, 4 } }; return scene'
    fray_exits 0 sheet.lua --headless --frames 6 --export frames
    check sheet frames
}

test_a_solid_is_a_volume_and_particles_are_points() {
    script soft.lua <<'LUA'
local scene = fray.scene {}
scene:solid { shape = fray.box { size = { 0.2, 0.2, 0.2 } }, spacing = 0.05 }
scene:particles { positions = { { 1, 0, 0 }, { 2, 0, 0 } }, mass = 3, velocity = { 0, 0, 4 } }
return scene
LUA
    fray_exits 0 soft.lua --headless --frames 0 --export frames
    check solid_and_particles frames
}

test_a_shorter_run_leaves_no_stale_frames_and_touches_nothing_else() {
    drifting_box
    fray_exits 0 drift.lua --headless --frames 5 --export frames
    says "Exported 5 frames to frames"
    touch frames/{notes.txt,frame_00004.png,frame_4.obj,frame_00004.obj.keep}
    fray_exits 0 drift.lua --headless --frames 2 --export frames
    equal "$(find frames -type f -printf '%f\n' | LC_ALL=C sort | paste -sd ' ')" \
        "$(echo frame_0000{1,2}.{obj,ply,vtu} frame_00004.{obj.keep,png} frame_4.obj frames.pvd notes.txt)"
    check index frames 0.1 0.2
}

test_rate_and_format_choose_what_is_written() {
    drifting_box
    fray_exits 0 drift.lua --headless --frames 10 --export frames --export-format vtk --rate 4
    equal "$(echo frames/*)" "$(echo frames/frame_0000{1..4}.vtu frames/frames.pvd)"
    check index frames 0.3 0.5 0.8 1.0
    fray_exits 2 drift.lua --export frames --export-format obj,stl
    says "obj, ply or vtk"
    fray_exits 2 drift.lua --export-format obj
}

test_a_failed_run_keeps_its_frames_and_one_that_never_starts_keeps_the_old() {
    drifting_box
    fray_exits 1 drift.lua --headless --set fail_at=0.25 --export frames --probes probes.csv
    check index frames 0.1 0.2
    equal "$(wc -l <probes.csv)" 3
    echo "return (" >drift.lua
    fray_exits 1 drift.lua --headless --export frames --probes probes.csv
    check index frames 0.1 0.2
    equal "$(wc -l <probes.csv)" 3
}

test_bad_places_fail_before_the_run() {
    script early.lua <<<'print "ran"; return fray.scene {}'
    touch file
    fray_exits 1 early.lua --headless --export file
    never_says ran
    fray_exits 2 early.lua --headless --probes probes.txt
    never_says ran
    fray_exits 1 early.lua --headless --frames 1 --probes probes.csv
    says "scene:probe"
}

test_probes_match_the_samples_of_their_formats() {
    drifting_box
    for format in csv json; do fray_exits 0 drift.lua --headless --frames 3 --probes "probes.$format"; done
    equal "$(head -n 1 probes.csv)" "$(head -n 1 "$root/tests/e2e/samples/probes_1.csv")"
    # shellcheck disable=SC2016 # awk expands its fields
    holds awk -F, 'NR > 1 && ($1 != NR - 1 || ($3 - $2) ^ 2 > 1e-12 || $6 != 2 * $2) { exit 1 } END { exit NR != 4 }' probes.csv
    json_holds probes.json '.version == 1 and .frame == [1, 2, 3] and .probes.twice == (.time | map(2 * .))'
    json_holds probes.json '(.probes.box[2][0] - 0.3 | fabs) < 1e-6'
    equal "$(jq -c '[paths]' probes.json)" "$(jq -c '[paths]' "$root/tests/e2e/samples/probes_1.json")"
}

test_an_export_matches_the_samples_of_its_formats() {
    drifting_box
    fray_exits 0 drift.lua --headless --frames 0 --export frames
    holds diff -r frames "$root/tests/e2e/samples/export_1"
}

test_names_stay_text() {
    drifting_box
    local name='=SUM(A1), "<b>" & é\ #'
    for format in csv json; do
        fray_exits 0 drift.lua --headless --frames 1 --set "name=$name" --export frames --probes "probes.$format"
    done
    check label frames "${name}_1"
    holds grep -qxF 'o =SUM(A1),_"<b>"_&_é____1' frames/frame_00001.obj
    equal "$(jq -r '.probes | keys[0]' probes.json)" "$name"
    equal "$(/usr/bin/python3 -c 'import csv; print(next(csv.reader(open("probes.csv", encoding="utf-8")))[2])')" "'$name.x"
}

run_tests "$@"
