-- The same orbits in a field written in Lua, which should take under three times as long.
-- id: fields
return require "common.orbits"(function(p)
  local x, y, z, mass, fx, fy, fz = p.x, p.y, p.z, p.mass, p.fx, p.fy, p.fz
  for i = 1, p.count do
    local spread = x[i] * x[i] + y[i] * y[i] + z[i] * z[i] + 0.01
    local pull = -2 * mass[i] / (spread * math.sqrt(spread))
    fx[i], fy[i], fz[i] = fx[i] + pull * x[i], fy[i] + pull * y[i], fz[i] + pull * z[i]
  end
end)
