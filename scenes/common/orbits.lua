local fray = require "fray"

---A cloud of particles that orbits the origin, for timing a force field.
---@param field FieldOptions|function
---@return Scene
return function(field)
  local p = fray.params { count = { 200000, min = 1, max = 5e7 } }
  local scene = fray.scene { duration = 1, gravity = { 0, 0, 0 } }
  local cloud = scene:particles {
    count = p.count, fill = fray.sphere { radius = 0.4 }, position = { 1, 0, 0 }, velocity = { 0, 0, 1.3 },
    radius = 0.001,
  }
  cloud:field(field)
  scene:on("finish", function() scene:report { distance = cloud:center():length() } end)
  return scene
end
