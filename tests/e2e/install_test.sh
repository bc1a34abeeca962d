#!/usr/bin/env bash
# Installing, always under a private prefix, and the commands that a new user starts with.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

build=$(dirname "$FRAY")

# works_under PREFIX
works_under() {
    local prefix=$PWD/$1 file
    for file in share/{man/man1/fray.1.gz,bash-completion/completions/fray,fish/vendor_completions.d/fray.fish} \
        share/{fray/scenes/bridge.lua,fray/types/fray.lua,doc/fray/docs/tutorial.md}; do
        holds test -s "$prefix/$file"
    done
    holds test -s "$prefix"/share/zsh/*/_fray
    mkdir elsewhere && cd elsewhere
    exits 0 "$prefix/bin/fray" bridge --headless --frames 2 --size 64x36 --screenshot bridge.png
    equal "$(png_size bridge.png)" 64x36
}

test_cmake_installs_a_program_that_runs_anywhere() {
    # With a component, the manifest of a real installation is left as it is.
    exits 0 cmake --install "$build" --prefix "$PWD/a prefix" --component Unspecified
    works_under "a prefix"
}

test_the_package_names_linked_and_loaded_libraries() {
    local library package
    exits 0 cpack --config "$build/CPackConfig.cmake" -B "$PWD/package"
    dpkg-deb --field package/fray_*.deb Depends | tr ',|' '\n' | awk '{ print $1 }' >depends
    dpkg-deb --extract package/fray_*.deb files
    for library in $(objdump -p files/usr/bin/fray | awk '$1 == "NEEDED" { print $2 }') libGLX.so.0 \
        $(grep -rhoP 'dlopen\("\Klib[^"]+' "$root/src"); do
        package=$(dpkg-query --search "*-linux-*/$library" | head -n 1)
        holds grep -qx "${package%%:*}" depends
    done
    holds grep -q ffmpeg <(dpkg-deb --field package/fray_*.deb Recommends)
    works_under files/usr
}

if [[ ${FRAY_LONG:-} ]]; then
    test_a_clone_builds_and_runs_with_the_checkout_gone() {
        exits 0 git clone -q "file://$(readlink -f "$root")" checkout
        exits 0 cmake -S checkout -B checkout/build -G Ninja -DFRAY_TESTS=OFF
        TIME_LIMIT=3600 exits 0 cmake --build checkout/build --parallel "$(nproc)"
        exits 0 cmake --install checkout/build --prefix "$PWD/prefix"
        rm -rf checkout
        works_under prefix
    }
fi

all_flags() {
    local command
    for command in run test bench reference; do "$FRAY" "$command" --help; done | grep -oE -- '^  --[a-z-]+' | sort -u
}

test_the_manual_page_is_sound_and_has_every_flag() {
    "$FRAY" reference --man >fray.1
    exits 0 groff -man -ww -Tascii -P-cbou -rHY=0 fray.1
    holds test ! -s "$stderr"
    local flags
    mapfile -t flags < <(all_flags)
    says "${flags[@]}" "fray new NAME" "3 the"
}

# What bash offers for the last of the words.
offers() {
    # shellcheck disable=SC2034 # the completion reads them
    local COMP_WORDS=(fray "$@") COMP_CWORD=$# COMPREPLY=()
    _fray
    printf '%s\n' "${COMPREPLY[@]}" | sort | paste -sd ,
}

test_completion_offers_commands_flags_scenes_and_files() {
    # shellcheck source=/dev/null
    source <("$FRAY" completion bash)
    touch "my rope.lua" my.txt
    equal "$(offers doc)" doctor
    equal "$(offers run brid)" bridge
    equal "$(offers my)" "my rope.lua"
    equal "$(offers bridge --expo)" --export,--export-format
    equal "$(offers test --ju)" --junit
    equal "$(offers test --expo)" ""
    equal "$(offers run --backend '')" auto,cpu,gl
    equal "$(offers run --backend = c)" cpu
    equal "$(offers run --report my.)" my.txt
    local shell flag
    for shell in zsh fish; do
        fray_exits 0 completion "$shell"
        for flag in $(all_flags); do says "${flag#--}"; done
    done
    fray_exits 2 completion csh
}

test_a_new_project_runs_and_passes_its_test() {
    fray_exits 0 new 'a "long" rope'
    fray_exits 0 test 'a "long" rope'
    ends_with "1 passed, 0 failed"
    fray_exits 0 new swing.lua
    fray_exits 0 swing --headless --frames 2
    holds diff swing/types/fray.lua <("$FRAY" reference --types)
    json_holds swing/.luarc.json '.["workspace.library"] == ["types"]'
    fray_exits 2 new
}

test_new_never_overwrites() {
    mkdir swing && cd swing
    echo mine >swing_test.lua
    fray_exits 1 new .
    says "swing_test.lua' already exists"
    equal "$(ls -A) $(cat swing_test.lua)" "swing_test.lua mine"
    rm swing_test.lua
    ln -s ../target swing.lua
    fray_exits 1 new .
    holds test ! -e ../target
}

test_doctor_says_what_there_is_and_what_to_install() {
    FRAY_ISA=sse2 OMP_NUM_THREADS=3 fray_exits 0 doctor
    says "CPU path    sse2" "Threads     3" "; draws" "makes videos" "runs are headless"
    exits 0 env PATH=/nowhere __EGL_VENDOR_LIBRARY_FILENAMES=/nowhere "$FRAY" doctor
    says libegl-mesa0 "apt install ffmpeg"
}

run_tests "$@"
