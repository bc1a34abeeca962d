#!/usr/bin/env bash
# The twisting game, played by its bot, by scripted input and in a real window.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

# play SCENE ARGUMENT...
play() { fray_exits 0 run "$@" --headless --threads 1 --report report.json; }
reports() { json_holds report.json "$1"; }

# Writes player.lua, which loads the game as `scene`. Standard input adds to it.
player() {
    cp -r "$root"/scenes/{twist_game.lua,twist_game,common} .
    { echo 'local scene = require "twist_game"' && cat && echo "return scene"; } | script player.lua
}

# A player who never moves the mouse from the box's right edge.
steady_player() {
    player <<'LUA'
scene:every(0.5, function() scene:emit("click", { x = 690, y = 402 }) end)
scene:on("tear", function() scene:stop() end)
LUA
}

saves() { find "$XDG_DATA_HOME" -name "${1:-scores.save}" 2>/dev/null || true; }

test_the_bot_wins_level_one_and_leaves_the_scores_alone() {
    local model
    for model in rod csm; do
        play twist_game --set bot=true --set model=$model --screenshot won.png --size 160x90
        reports '.figures.won == 1 and .figures.level == 1 and .events.tear == 1 and .time < 40'
        reports '.events.click == .figures.shots and .figures.shots_in_play < 6'
    done
    equal "$(saves '*.save*')" ""
}

test_the_bot_wins_every_level() {
    local level
    for level in 2 3 4 5 6; do
        play twist_game --set bot=true --set level=$level --frames 12000
        reports ".figures.won == 1 and .figures.level == $level and .figures.levels == 6"
    done
}

test_without_input_nothing_tears() {
    local level
    for level in 1 2 3 4 5 6; do
        play twist_game --set level=$level
        reports '.time > 59 and .events.tear == null and .figures.most_turns < 1 and .figures.lost == 0'
    done
}

test_no_single_shot_comes_near_winning() {
    player <<'LUA'
local levels = require "twist_game.levels"
local function named(name)
  for _, body in ipairs(scene:bodies()) do if body:name() == name then return body end end
end
for number, level in ipairs(levels) do
  local target, most = level.targets[1], 0
  -- Across the box, at its corners, and on the strand.
  for _, aim in ipairs { { -0.47, 0 }, { 0, 0 }, { 0.3, 0 }, { 0.47, 0.4 }, { 0.47, -0.4 }, { 0, 1 } } do
    scene:emit("key", tostring(number))
    local x, y = scene:project(named("box"):position() + fray.vec(aim[1] * target.size[1], aim[2] * target.size[2], 0))
    scene:emit("click", { x = x, y = y })
    for _ = 1, 60 do
      scene:advance(0.1)
      most = math.max(most, named("strand"):load())
    end
    fray.expect.equal(named("strand"):pieces(), 1, level.name)
  end
  fray.expect.greater(most, 0.01, level.name)
  fray.expect.less(most, 0.4, level.name)
end
LUA
    play player.lua --frames 1
}

test_the_strand_unwinds_when_the_shooting_stops() {
    player <<'LUA'
local strand
for _, body in ipairs(scene:bodies()) do strand = body:name() == "strand" and body or strand end
for shot = 1, 4 do scene:at(0.5 * shot, function() scene:emit("click", { x = 690, y = 402 }) end) end
scene:on("finish", function() scene:report { turns = math.abs(strand:twist()) / (2 * math.pi) } end)
LUA
    play player.lua --screenshot lost.png --size 160x90
    reports '.figures | .most_turns > 0.7 and .turns < 0.2 * .most_turns and .lost == 1 and .shots_in_play == 0'
    equal "$(saves)" ""
}

test_the_keyboard_alone_wins_and_goes_on() {
    player <<'LUA'
for key, seconds in pairs { right = 0.22, down = 0.2 } do
  scene:emit("key", key)
  scene:at(seconds, function() scene:emit("keyup", key) end)
end
local trigger = scene:every(0.5, function() scene:emit("key", "space") end)
scene:on("tear", function(tear)
  print(tear.cause)
  trigger:cancel()
  scene:at(tear.time + 2, function() scene:emit("key", "return") scene:stop() end)
end)
LUA
    play player.lua
    says twist
    reports '.figures.level == 2 and .figures.shots == 0'
}

test_ammunition_runs_out_and_a_retry_refills_it() {
    player <<'LUA'
scene:every(0.1, function() scene:emit("click", { x = 640, y = 50 }) end)
scene:at(25, function() scene:emit("key", "return") end)
LUA
    play player.lua --set level=4 --frames 1440
    reports '.figures | .lost == 1 and .shots == 28 and .hits == 0'
    play player.lua --set level=4 --frames 1560
    reports '.figures | .lost == 0 and .level == 4 and .shots == 2'
}

test_a_click_on_the_list_picks_a_level() {
    player <<<'scene:emit("click", { x = 1150, y = 300 })'
    play player.lua --frames 1 --screenshot ready.png --size 160x90
    reports '.figures.level == 3 and .figures.shots == 0'
}

test_a_better_score_and_other_levels_are_kept() {
    steady_player
    play player.lua
    holds grep -q crate "$(saves)"
    printf 'fray storage 1\n{ crate = { score = 99999, stars = 3, seconds = 1, shots = 2 }, later = 77777 }\n' >"$(saves)"
    play player.lua
    reports '.figures.won == 1'
    equal "$(grep -Eo '99999|77777' "$(saves)" | sort | xargs)" "77777 99999"
}

test_a_damaged_save_is_neither_fatal_nor_lost() {
    steady_player
    play player.lua
    echo "half a sco" >"$(saves)"
    play player.lua
    reports '.figures.won == 1'
    equal "$(cat "$(saves '*.damaged-1')")" "half a sco"
    holds grep -q stars "$(saves)"

    printf 'fray storage 1\n{ crate = { score = "plenty" }, sign = 3 }\n' >"$(saves)"
    play player.lua --frames 1 --screenshot ready.png --size 160x90
    play player.lua
    holds grep -q plenty "$(saves)"
    holds grep -q stars "$(saves)"
}

# Clicks until a score is saved. The game ignores clicks while it reloads, so their pace doesn't matter, and an
# attempt that the machine's load has spoilt is started again, with twice the time.
play_in_a_window() {
    local window pid patience=40 began=$SECONDS
    timeout 300 "$FRAY" run twist_game --size 480x270 --threads 1 --report report.json &
    pid=$!
    window=$(timeout 60 xdotool search --sync --onlyvisible --name 'Twist & Tear') || { kill "$pid" && return 1; }
    xdotool mousemove --window "$window" 259 151 windowfocus --sync "$window"
    while [[ -z $(saves) ]] && kill -0 "$pid"; do
        xdotool click --repeat 10 --delay 50 1
        if ((SECONDS - began > patience)) && [[ -z $(saves) ]]; then
            xdotool key t
            began=$SECONDS patience=$((2 * patience))
        fi
    done
    xdotool key Escape
    wait "$pid"
}

test_real_clicks_in_a_window_win_and_save_a_score() {
    FRAY_QUALITY=least TIME_LIMIT=320 exits 0 xvfb-run -a -s "-screen 0 640x480x24 -noreset" \
        bash -c "$(declare -f saves play_in_a_window); play_in_a_window"
    reports '.events.tear == 1 and .events.click >= .figures.shots and .figures.shots > 3 and .figures.won == 1'
    holds grep -q crate "$(saves)"
}

run_tests "$@"
