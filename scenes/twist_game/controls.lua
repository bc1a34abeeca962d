-- The mouse and the keyboard, and the buttons that they press.
local levels = require "twist_game.levels"

local controls = {}

-- In HUD units a second. A held key starts slowly, for fine aim.
local SLOW_AIM, FAST_AIM = 120, 480

---@class Button
---@field x number
---@field y number
---@field width number
---@field height number
---@field level integer the one that it loads
---@field text? string a tile of the level list has none

---The level that follows a result: the next after a win, and the same after a loss.
local function onward(game) return game.state == "won" and game.number % #levels + 1 or game.number end

---The buttons that are on the screen.
---@param game Game
---@return Button[]
function controls.buttons(game)
  local buttons, width = {}, game.scene:screen()
  if game.state == "ready" or game:shows_result() then
    for i = 1, #levels do buttons[i] = { x = width - 244, y = 64 + 68 * i, width = 224, height = 60, level = i } end
  end
  if game:shows_result() then
    local won, middle = game.state == "won", width / 2
    table.insert(buttons, {
      x = middle + (won and 6 or -100), y = 462, width = 200, height = 46, level = onward(game),
      text = won and "Next (Enter)" or "Retry (Enter)",
    })
    if won then
      table.insert(buttons, {
        x = middle - 206, y = 462, width = 200, height = 46, level = game.number, text = "Again (T)",
      })
    end
  end
  return buttons
end

---@param game Game
---@return Button? button the one under the pointer
function controls.hovered(game)
  local x, y = game.scene:pointer()
  for _, button in ipairs(controls.buttons(game)) do
    if x >= button.x and x <= button.x + button.width and y >= button.y and y <= button.y + button.height then
      return button
    end
  end
end

---@param game Game
function controls.listen(game)
  local scene, aiming = game.scene, { held = 0 }
  scene.state.aiming = aiming

  scene:on("click", function(click)
    if click.button ~= "left" then return end
    local button = controls.hovered(game)
    if button then return game:load(button.level) end
    game:shoot(game.cannon:sight(click.origin, click.direction))
  end)

  scene:on("key", function(event)
    local key = event.key
    if levels[tonumber(key)] then
      game:load(tonumber(key))
    elseif key == "t" or key == "backspace" then
      game:load(game.number)
    elseif key == "return" and game:shows_result() then
      game:load(onward(game))
    elseif key == "space" or key == "return" then
      game:shoot(game:aim())
    end
  end)

  local function down(arrow, letter) return (scene:key_down(arrow) or scene:key_down(letter)) and 1 or 0 end
  scene:on("step", function(dt)
    local across, downwards = down("right", "d") - down("left", "a"), down("down", "s") - down("up", "w")
    aiming.held = (across ~= 0 or downwards ~= 0) and aiming.held + dt or 0
    if aiming.held == 0 then return end
    local distance = math.min(SLOW_AIM + 1200 * aiming.held, FAST_AIM) * dt
    local x, y = scene:pointer()
    local width, height = scene:screen()
    scene:emit("move", {
      x = math.min(math.max(x + across * distance, 0), width),
      y = math.min(math.max(y + downwards * distance, 0), height),
    })
  end)
end

return controls
