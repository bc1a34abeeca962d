# shellcheck shell=bash
# Runs the fenced blocks of a Markdown page, in order, in the current folder. docs/testing.md gives the rules.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

stand_in() {
    mkdir -p "$(dirname "$1")"
    { echo '#!/bin/bash' && cat; } >"$1"
    chmod +x "$1"
}

# The commands that a reader has. Scenes run headless, small and briefly, and the tools build nothing.
prepare_commands() {
    local tool
    stand_in "$TMPDIR/bin/fray" <<'SHELL'
case ${1:-} in
bench) exec "$FRAY" "$@" --runs 1 --frames 2 ;;
run) ;;
'' | -*) exec "$FRAY" "${@:---help}" ;;
*) "$FRAY" --help | grep -q "^  $1 " && exec "$FRAY" "$@" ;;
esac
exec "$FRAY" "$@" --headless --size 160x90 ${FRAME_LIMIT:+--frames "$FRAME_LIMIT"}
SHELL
    PATH=$TMPDIR/bin:$PATH
    for tool in "$root"/tools/* "$root"/.ci/run; do
        if [[ -x $tool ]]; then stand_in "${tool#"$root"/}" <<<true; fi
    done
    stand_in build/fray <<<'exec fray "$@"'
    stand_in tools/bench <<<'exec fray bench "$@"'
    # shellcheck disable=SC2016 # the stand-in expands its own arguments
    stand_in tools/run <<<'[[ ${1:--} == -* ]] && set -- twist_game "$@"; exec fray run "$@"'
}

# block_holds WHAT COMMAND...
block_holds() {
    (exits 0 "${@:2}") && return
    echo "$place: $1" >&2
    exit 1
}

run_lua() {
    local body=$1 ending=''
    # A script's last line may be its `return`, which later blocks go above.
    if [[ $'\n'$body =~ $'\n'(return [^$'\n']*)$'\n'$ ]]; then
        ending=${BASH_REMATCH[1]} body=${body%return *}
    fi
    [[ ${words[continue]:-} ]] || lua_body='' lua_ending='' lua_file=.snippet.lua
    lua_body+=$body lua_ending=${ending:-$lua_ending} lua_file=${words[file]:-$lua_file}
    local text=$lua_body$lua_ending
    text=${text%$'\n'}
    [[ $text == *'require "fray"'* ]] || text='local fray = require "fray"; '$text
    if [[ ${words[same]:-} ]]; then block_holds "$lua_file differs from the listing" diff - "$lua_file" <<<"$text"; fi
    mkdir -p "$(dirname "$lua_file")"
    printf '%s\n' "$text" >"$lua_file"
    if [[ $text == *scene:baseline* ]]; then
        # In a copy, since the page may go on to record the baseline itself.
        cp -r . "$TMPDIR/copy"
        block_holds "the script fails" fray test --update "$TMPDIR/copy/$lua_file"
        rm -rf "$TMPDIR/copy"
    elif [[ $text == *fray.test\(* ]]; then
        block_holds "the test fails" fray test "$lua_file"
    else
        block_holds "the script fails" fray run "$lua_file" ${words[trust]:+--trust}
    fi
}

check_lua_syntax() {
    printf 'return function(...)\n%s\nend\n' "$1" >"$TMPDIR/skipped.lua"
    block_holds "the script does not parse" fray run "$TMPDIR/skipped.lua"
}

run_shell() {
    local line folder
    for folder in scenes tests; do
        if [[ $1 == *" $folder/"* && ! -e $folder ]]; then cp -r "$root/$folder" .; fi
    done
    while IFS= read -r line; do
        if [[ $line =~ ^(.*[^ ])\ +#\ fails ]]; then
            echo "if ${BASH_REMATCH[1]}; then echo 'that should have failed' >&2; exit 1; fi"
        elif [[ $line =~ ^(.*[^ ])\ +#\ prints:\ (.*) ]]; then
            printf '{ %s; } 2>&1 | tee %q; grep -qF -- %q %q\n' "${BASH_REMATCH[1]}" "$TMPDIR/printed" \
                "${BASH_REMATCH[2]}" "$TMPDIR/printed"
        else
            printf '%s\n' "$line"
        fi
    done <<<"$1" >"$TMPDIR/block.sh"
    printf 'pwd >%q\n' "$TMPDIR/folder" >>"$TMPDIR/block.sh"
    block_holds "a command fails" env root="$root" bash -ex -o pipefail "$TMPDIR/block.sh"
    cd "$(cat "$TMPDIR/folder")" || exit
}

# run_block FENCE'S-WORDS TEXT
run_block() {
    local language rest word
    local -A words=()
    read -r language rest <<<"$1"
    for word in $rest; do
        [[ $word =~ ^(continue|same|whole|trust|(file|skip)=.+)$ ]] || block_holds "'$word' is unknown" false
        words[${word%%=*}]=${word#*=}
    done
    export FRAME_LIMIT=3
    if [[ ${words[whole]:-} ]]; then FRAME_LIMIT=''; fi
    case $language,${words[skip]:+skip},${words[file]:+file} in
    lua,skip,*) check_lua_syntax "$2" ;;
    lua,*) run_lua "$2" ;;
    sh,skip,* | bash,skip,*) block_holds "the commands do not parse" bash -n <<<"$2" ;;
    ?*,,file) printf '%s' "$2" >"${words[file]}" ;;
    sh,* | bash,*) run_shell "$2" ;;
    text,* | json,* | ?*,skip,*) ;;
    *) block_holds "a block is lua, sh, text or json, or else has skip=REASON" false ;;
    esac
}

run_page() {
    local line number=0 place='' fence indent text
    local lua_body='' lua_ending='' lua_file=.snippet.lua
    prepare_commands
    while IFS= read -r -u 3 line || [[ $line ]]; do
        number=$((number + 1))
        if [[ ! $line =~ ^(\ *)\`\`\`([^\`]*)$ ]]; then
            if [[ $place ]]; then text+=${line#"$indent"}$'\n'; fi
        elif [[ $place ]]; then
            run_block "$fence" "$text" 3<&-
            place=''
        else
            place=${1#"$root"/}:$number indent=${BASH_REMATCH[1]} fence=${BASH_REMATCH[2]} text=''
        fi
    done 3<"$1"
    [[ ! $place ]] || block_holds "the block never ends" false
}
