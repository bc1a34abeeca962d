-- A game: shoot a hanging box to spin it, until its strand tears by twist.
local fray = require "fray"
local Game = require "twist_game.game"
local Rig = require "twist_game.rig"
local Scores = require "twist_game.scores"
local bot = require "twist_game.bot"
local controls = require "twist_game.controls"
local levels = require "twist_game.levels"
local scenery = require "common.scenery"
local screens = require "twist_game.screens"

local p = fray.params {
  level = { 1, choices = { 1, 2, 3, 4, 5, 6 }, description = "the level to start on" },
  model = { "rod", choices = { "rod", "csm" }, description = "of the strands" },
  bot = { false, description = "plays the level by itself, and saves no score" },
  seed = { 0, min = 0, max = 1e9, description = "of the gusts and the bot's hand" },
}

-- A window pauses at the duration, so only a run that nobody plays has one.
local scene = fray.scene {
  title = "Twist & Tear", damping = 0.15, seed = math.floor(p.seed), duration = fray.headless and 60 or nil,
}
scenery.meadow(scene)
scenery.gantry(scene, 3.6, Rig.beam_height)
scene:camera { position = { 0, 1.6, 5 }, target = { 0, 1.68, 0 }, fov = 0.76, orbit = false }
scene:light { show_load = true }

-- The models play differently, so each has its own scores.
local scores = Scores.open(not p.bot and (p.model == "rod" and "scores" or "scores_" .. p.model) or nil)
local game = Game.new(scene, p.model, scores, p.level)
scene.state.game = game
controls.listen(game)
if p.bot then bot.play(game) end
scene:on("draw", function(hud) screens.draw(hud, game) end)

scene:on("finish", function()
  local most_turns = 0
  for _, hanging in ipairs(game.rig.hanging) do most_turns = math.max(most_turns, hanging.best) end
  scene:report {
    level = game.number, levels = #levels, won = game.state == "won" and 1 or 0, lost = game.state == "lost" and 1 or 0,
    seconds = game.seconds, shots = game.shots, hits = game.hits, most_turns = most_turns,
    shots_in_play = #game.cannon.order,
  }
end)

return scene
