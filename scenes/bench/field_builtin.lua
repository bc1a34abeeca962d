-- 200,000 particles orbit in the built-in attractor.
-- id: fields
return require "common.orbits" { type = "attractor", strength = 2, core = 0.1 }
