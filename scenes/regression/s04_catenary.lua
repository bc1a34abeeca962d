-- A limp rope between two level pins.
local fray = require "fray"
local support = require "support"

local function sag(length, span)
  local a = support.bisect(function(a) return 2 * a * math.sinh(span / (2 * a)) - length end, span / 20, span * 100)
  return a * (math.cosh(span / (2 * a)) - 1)
end

support.cases("S4 catenary", {
  { name = "pins drawn together", length = 1.2, span = 1, seconds = 1 },
  { name = "a pin moved in one frame", length = 1.2, span = 1, seconds = 1 / 60, segments = 60 },
  { name = "made slack", length = 1.2, span = 1 },
  { name = "long and deep", length = 15, span = 10, seconds = 2, segments = 100 },
  { name = "csm", length = 1.2, span = 1, seconds = 1, segments = 100, model = "csm" },
}, function(case)
  local scene = fray.scene { damping = 3 }
  local rope = scene:strand {
    from = { 0, 0, 0 }, to = { case.seconds and case.length or case.span, 0, 0 }, length = case.length,
    segments = case.segments, radius = 0.002, material = support.rope(0.002, 0.02, 1e5, { bend_scale = 1e-5 }),
    model = case.model,
  }
  rope:pin(0)
  local pin = rope:pin(1)
  support.during(scene, case.seconds or 0, function(t)
    pin:move_to { case.length + t * (case.span - case.length), 0, 0 }
  end)
  scene:advance(8)
  fray.expect.near(-rope:position(0.5).y, sag(case.length, case.span), { rel = 0.01 })
end)
