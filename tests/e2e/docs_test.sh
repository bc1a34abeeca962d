#!/usr/bin/env bash
# Runs every snippet of the README and the manual, with a test for each page that has any.
# shellcheck source=tests/e2e/snippets.sh
source "$(dirname "$0")/snippets.sh"

while IFS= read -r page; do
    name=${page#"$root"/}
    eval "test_${name//[^[:alnum:]]/_}() { run_page $(printf %q "$page"); }"
done < <(grep -rl --include='*.md' '```' "$root/README.md" "$root/docs")

test_links_lead_somewhere() {
    local page link
    while IFS=: read -r page link; do
        [[ -e $(dirname "$page")/${link:2} ]] || fail "${page#"$root"/} links to ${link:2}, which is missing"
    done < <(grep -roE --include='*.md' '\]\([^)#: ]+\.[a-z]+' "$root/README.md" "$root/docs" | grep -v '(https\?$')
}

test_broken_snippets_are_caught() {
    local page
    # shellcheck disable=SC2016 # these are fences
    for page in '```lua\nfray.scene { gravty = 1 }\n```' '```sh\nfray run no_such_scene\n```' '```\nwhat\n```' \
        '```sh\nfray list # fails\n```' '```sh\nfray --version # prints: 99\n```' '```lua skip=why\nx =\n```' \
        '```lua contnue\n```' '```lua\nlocal x = 1\n```\n```lua continue\nassert(x == 2)\n```' '```lua'; do
        printf '%b\n' "$page" >page.md
        if (run_page page.md) 2>"$TMPDIR/said"; then fail "this page passed: $page"; fi
        holds grep -q '^page.md:[14]: ' "$TMPDIR/said"
    done
}

run_tests "$@"
