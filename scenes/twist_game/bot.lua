-- A stand-in for a fair player. It has only the pointer and the keys, a hand that lags and shakes, and loose timing.
local fray = require "fray"
local Cannon = require "twist_game.cannon"

local bot = {}

local HAND_SECONDS, SHAKE, LEAD_SECONDS = 0.12, 9, 0.2

---Plays until it wins, and then stops the scene.
---@param game Game
function bot.play(game)
  local scene, hand = game.scene, { wait = 0 }
  scene.state.bot = hand
  scene:on("step", function(dt)
    if game:shows_result() then
      if game.state == "won" then return scene:stop() end
      scene:emit("key", "return")
      scene:emit("keyup", "return")
    end
    local hanging = game.rig:remaining()
    if not hanging or game:over() then return end

    local edge = fray.vec(0.38 * hanging.side * hanging.target.size[1], 0, 0)
    local goal_x, goal_y = scene:project(hanging.box:position() + hanging.box:velocity() * LEAD_SECONDS + edge)
    if not goal_x then return end
    local x, y = scene:pointer()
    x, y = x + (goal_x - x) * dt / HAND_SECONDS, y + (goal_y - y) * dt / HAND_SECONDS
    scene:emit("move", { x = x, y = y })

    local since = math.min(game.cannon.since, scene:time() - game.since)
    if since < Cannon.reload + hand.wait or game:preview() == "blocked" then return end
    scene:emit("click", { x = x + scene:uniform(-SHAKE, SHAKE), y = y + scene:uniform(-SHAKE, SHAKE) })
    scene:emit("release")
    hand.wait = scene:uniform(0.02, 0.36)
  end)
end

return bot
