-- Everything that the game draws over the picture.
local fray = require "fray"
local Cannon = require "twist_game.cannon"
local controls = require "twist_game.controls"
local display = require "common.display"
local levels = require "twist_game.levels"

local screens = {}

local EFFECTS = {
  winds = { text = "winds", color = display.green },
  unwinds = { text = "unwinds", color = display.red },
  weak = { text = "no spin", color = display.white },
  blocked = { text = "blocked", color = display.red },
  miss = { text = "miss", color = display.white },
}

-- Text that stays legible on the sky.
local function shout(hud, text, x, y, size, color, opacity)
  local style = { size = size, bold = true, align = "center", color = display.ink, opacity = opacity }
  hud:text(text, x + 1.5, y + 1.5, style)
  style.color = color
  hud:text(text, x, y, style)
end

-- Drawn with strokes, as not every font has a star.
local function star(hud, x, y, radius, earned)
  local style = { color = earned and display.gold or "#566170", stroke = 0.36 * radius }
  for i = 0, 4 do
    local from, to = 0.8 * math.pi * i, 0.8 * math.pi * (i + 1)
    hud:line(x + radius * math.sin(from), y - radius * math.cos(from), x + radius * math.sin(to),
      y - radius * math.cos(to), style)
  end
  hud:circle(x, y, 0.35 * radius, { color = style.color })
end

local function arc(hud, x, y, radius, fraction, style)
  local strokes = math.ceil(24 * fraction)
  for i = 1, strokes do
    local from, to = 2 * math.pi * fraction * (i - 1) / strokes, 2 * math.pi * fraction * i / strokes
    hud:line(x + radius * math.sin(from), y - radius * math.cos(from), x + radius * math.sin(to),
      y - radius * math.cos(to), style)
  end
end

local function crosshair(hud, game)
  local x, y = game.scene:pointer()
  local cannon, preview = game.cannon, game:preview()
  local effect = EFFECTS[preview]
  hud:circle(x, y, 22, { stroke = 7, color = display.ink, opacity = 0.45 })
  arc(hud, x, y, 19, math.min(cannon.since / Cannon.reload, 1), {
    stroke = cannon:on_beat() and 7 or 3, color = cannon:on_beat() and display.gold or effect.color,
  })
  hud:circle(x, y, 6, { color = display.ink, opacity = 0.6 })
  hud:circle(x, y, 4, { color = effect.color })
  if preview ~= "miss" then shout(hud, effect.text, x, y + 27, 18, effect.color, 1) end
end

-- An arrow at the edge that winds the strand further.
local function edge_arrow(hud, game, hanging)
  local side = hanging.side
  local x, y = game.scene:project(hanging.box:position() + fray.vec(side * 0.72 * hanging.target.size[1], 0, 0))
  if not x then return end
  x = x + side * (10 + 4 * math.sin(7 * game.scene:time()))
  for _, style in ipairs { { stroke = 10, color = display.ink }, { stroke = 6, color = display.green } } do
    for up = -14, 14, 28 do hud:line(x, y, x + 14 * side, y + up, style) end
  end
  if game.state == "ready" and hanging == game.rig.hanging[#game.rig.hanging] then
    shout(hud, "hit this\nedge", x + 62 * side, y - 21, 21, display.white, 1)
  end
end

local function popups(hud, game)
  for _, popup in ipairs(game.popups) do
    local age, effect = (game.scene:time() - popup.time) / 0.8, EFFECTS[popup.effect]
    local x, y = game.scene:project(popup.position)
    if x and age < 1 then
      local strong = popup.on_beat and popup.effect == "winds"
      local color = strong and display.gold or effect.color
      hud:circle(x, y, 8 + 40 * age, { stroke = 3, color = color, opacity = (1 - age) ^ 3 })
      shout(hud, strong and "on the beat!" or effect.text, x, y - 50 - 70 * age, 24, color, 1 - age ^ 3)
    end
  end
end

local function meters(hud, game)
  local count = #game.rig.hanging
  local width = math.min(560, hud.width - 500) / count
  for i, hanging in ipairs(game.rig.hanging) do
    local x, limit = hud.width / 2 + (i - 1 - count / 2) * width + 4, hanging.target.turns
    local share = hanging.torn and 1 or math.abs(hanging.turns) / limit
    local length = math.max(width - 40, 1)
    display.card(hud, x, 16, length + 32, 68)
    hud:text("TWIST", x + 16, 24, { size = 18, bold = true, color = display.dim })
    hud:text(hanging.torn and "torn!" or ("%.1f / %g turns"):format(math.abs(hanging.turns), limit),
      x + 16 + length, 23, { size = 20, bold = true, align = "right" })
    hud:bar(x + 16, 51, length, 20, share, {
      radius = 6, background = { 1, 1, 1, 0.16 },
      color = share > 0.85 and display.red or share > 0.55 and display.gold or display.green,
    })
    local best = x + 16 + length * math.min(hanging.best / limit, 1)
    if hanging.best > 0.1 and not hanging.torn then hud:line(best, 47, best, 75, { stroke = 3 }) end
  end
end

local function tally(hud, game)
  local level = game.level
  local left = level.seconds - game.seconds
  display.card(hud, 20, 16, 224, 68)
  hud:text(("%d  %s"):format(game.number, level.name), 36, 23, { size = 20, bold = true, color = display.gold })
  hud:text(("%.1f s left"):format(left), 36, 47, { size = 28, color = left < 10 and display.red or display.white })
  display.card(hud, hud.width - 244, 16, 224, 68)
  hud:text(level.ammunition and ("Shots left  %d"):format(level.ammunition - game.shots)
    or ("Shots  %d"):format(game.shots), hud.width - 228, 24, { size = 23, bold = true })
  hud:text(game.shots > 0 and ("Accuracy  %.0f%%"):format(100 * game:accuracy()) or "Accuracy  -", hud.width - 228, 52,
    { size = 20, color = display.dim })
end

local function instructions(hud, game)
  display.card(hud, 20, 132, 336, 400, 0.8)
  hud:text("TWIST & TEAR", 38, 146, { size = 42, bold = true, color = display.gold })
  hud:text("Shoot the box off centre to spin\nit, until the strand twists apart.", 38, 198, { size = 20 })
  hud:text("Fire just as the ring turns gold\nfor a harder shot.", 38, 250, { size = 20 })
  hud:text(game.level.name, 38, 310, { size = 22, bold = true, color = display.gold })
  hud:text(game.level.hint, 38, 336, { size = 19 })
  local keys = { { "Aim", "mouse or arrows" }, { "Fire", "click or Space" }, { "Level", "1 to 6" }, { "Retry", "T" } }
  for i, row in ipairs(keys) do
    hud:text(row[1], 38, 372 + 22 * i, { size = 18, bold = true })
    hud:text(row[2], 108, 372 + 22 * i, { size = 18, color = display.dim })
  end
  hud:text("Your first shot starts the clock.", 38, 495, { size = 19, color = display.green })
end

local function result(hud, game)
  local middle, level = hud.width / 2, game.level
  local function line(text, y, size, color)
    hud:text(text, middle, y, { size = size, align = "center", bold = size > 24, color = color })
  end
  display.card(hud, middle - 230, 132, 460, 400, 0.86)
  if game.state == "lost" then
    local hanging = game.rig:remaining() or game.rig.hanging[1]
    line(game.reason, 170, 42, display.red)
    line(("You reached %.1f of %g turns."):format(hanging.best, hanging.target.turns), 250, 24)
    line(level.hint, 310, 21, display.dim)
    line("Hits near the edge spin it most.", 380, 21, display.dim)
    return
  end
  line("Torn!", 148, 54, display.gold)
  local goals = {
    { true, "Torn in", ("%d shots"):format(game.shots) },
    { game.seconds <= level.par, ("%.1f s"):format(game.seconds), ("par %d s"):format(level.par) },
    { game:accuracy() >= game.star_accuracy, ("%.0f%% accurate"):format(100 * game:accuracy()),
      ("par %.0f%%"):format(100 * game.star_accuracy) },
  }
  for i, goal in ipairs(goals) do
    local x = middle + 140 * (i - 2)
    star(hud, x, 254, 27, goal[1])
    hud:text(goal[2], x, 296, { size = 20, bold = true, align = "center" })
    hud:text(goal[3], x, 321, { size = 18, align = "center", color = display.dim })
  end
  line(("%d points"):format(game.result.score), 368, 38)
  line(game.record and "A new best!" or ("Your best is %d"):format(game.scores:best(level).score), 412, 22,
    game.record and display.green or display.dim)
end

local function buttons(hud, game)
  local hovered = controls.hovered(game)
  for _, button in ipairs(controls.buttons(game)) do
    local x, y, level = button.x, button.y, levels[button.level]
    if button.text then
      hud:rect(x, y, button.width, button.height, { radius = 12, color = "#2f6f4a" })
      hud:text(button.text, x + button.width / 2, y + 11, { size = 23, bold = true, align = "center" })
    else
      local best = game.scores:best(level)
      display.card(hud, x, y, button.width, button.height, 0.8)
      hud:text(("%d  %s"):format(button.level, level.name), x + 16, y + 8,
        { size = 20, bold = true, color = level == game.level and display.gold or display.white })
      for i = 1, 3 do star(hud, x + 2 + 21 * i, y + 43, 7, best and best.stars >= i) end
      if best then
        hud:text(("%d  (%.1f s)"):format(best.score, best.seconds), x + button.width - 14, y + 34,
          { size = 17, align = "right", color = display.dim })
      end
    end
    if hovered and hovered.x == x and hovered.y == y then
      hud:rect(x, y, button.width, button.height, { radius = 12, stroke = 2 })
    end
  end
end

---@param hud Hud
---@param game Game
function screens.draw(hud, game)
  popups(hud, game)
  tally(hud, game)
  meters(hud, game)
  for _, hanging in ipairs(game.rig.hanging) do
    if not hanging.torn and not game:over() then edge_arrow(hud, game, hanging) end
  end
  if game.state == "ready" then instructions(hud, game) end
  if game:shows_result() then
    result(hud, game)
  elseif game:over() then
    local won = game.state == "won"
    shout(hud, won and "Torn!" or game.reason, hud.width / 2, 148, 54, won and display.gold or display.red, 1)
  end
  buttons(hud, game)
  if not game:over() and not controls.hovered(game) then crosshair(hud, game) end
end

return screens
