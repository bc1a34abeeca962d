# shellcheck shell=bash
# What the scripts in this folder share: the Debian packages, installing them, and building.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

# The one list of packages: each line is a purpose and what it needs.
packages() {
    awk -v wanted=" $* " 'index(wanted, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' <<'LIST'
run   gcc libc6-dev cmake ninja-build pkgconf python3-glad
run   libluajit-5.1-dev libglfw3-dev libegl-dev libstb-dev libcglm-dev libedit-dev
run   libegl-mesa0 libgl1 libglx-mesa0 libgl1-mesa-dri fonts-dejavu-core
run   libcmocka-dev
test  jq libxml2-utils xvfb xauth xdotool
test  ffmpeg python3-meshio groff-base bsdutils git
lint  jq clang-format clang-tidy libomp-dev lua-check shellcheck glslang-tools
peers lammps openmpi-bin blender libbullet-dev g++
package dpkg-dev file
LIST
}

# Installs those packages for the given purposes that are missing.
install_packages() {
    local wanted missing as_root=()
    mapfile -t wanted < <(packages "$@" | sort -u)
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. Fray needs the likes of: ${wanted[*]}" >&2
        return
    fi
    mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | grep -vxFf <(
        dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null |
            sed -n 's/^installed //p'
    ))
    ((${#missing[@]})) || return 0

    echo "Installing ${missing[*]}" >&2
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "That needs root, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    # One unreachable source fails the update, though the others may have all that is needed.
    "${as_root[@]}" apt-get -qq update >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 \
        install -y --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# Runs a command, and shows what it printed only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    echo "$output" >&2
    return 1
}

# configure FOLDER [CMAKE OPTION...]
configure() {
    local folder=$1 cache=$1/CMakeCache.txt
    shift
    # CMake refuses a cache that was made before the project was moved or copied.
    if [[ -f $cache ]] && ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$cache"; then
        rm -rf "$cache" "$folder/CMakeFiles"
    fi
    if [[ ! -f $cache ]]; then
        quietly cmake -S "$root" -B "$folder" -G Ninja "$@"
    elif (($#)) || [[ ! -f $folder/build.ninja && ! -f $folder/Makefile ]]; then
        quietly cmake -S "$root" -B "$folder" "$@"
    fi
}

# build FOLDER TARGET [CMAKE OPTION...]. Standard output is left to the program that is run next.
build() {
    local folder=$1 target=$2
    shift 2
    [[ -d $folder/CMakeFiles ]] || echo "Building in $folder" >&2
    configure "$folder" "$@" && quietly cmake --build "$folder" --target "$target" --parallel "$(nproc)"
}
