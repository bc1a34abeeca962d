-- Run with: fray test
local fray = require "fray"

fray.test("the hook carries the crate and the rope", function()
  local scene, parts = dofile "scene.lua"
  scene:advance(1)
  local weight = 9.81 * (parts.crate:mass() + parts.rope:mass())
  fray.expect.near(parts.hook:force().y, -weight, { rel = 0.02 }, "force in N")
end)
