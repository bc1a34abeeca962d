-- The named fabrics of cloth.
--
-- Values are round, typical figures, in the ranges that Kawabata's tests give for such cloth. `stretch` is the slope
-- at everyday loads, while the yarns are still straightening; real fabric stiffens beyond a few percent.

---@type table<string, table>
return {
  -- Sheeting in a plain weave.
  cotton = {
    areal_density = 0.15, stretch = { 1000, 800 }, shear = 30, bend = 6e-6, friction = 0.5, damping = 0.05,
    color = "#efe6d2", roughness = 0.95,
  },
  silk = {
    areal_density = 0.05, stretch = { 450, 350 }, shear = 4, bend = 6e-7, friction = 0.2, damping = 0.03,
    color = "#f3e3c3", roughness = 0.3,
  },
  chiffon = {
    areal_density = 0.03, stretch = { 120, 80 }, shear = 1, bend = 1e-7, friction = 0.3, damping = 0.04,
    color = "#e8c9d6", roughness = 0.7,
  },
  satin = {
    areal_density = 0.13, stretch = { 1200, 700 }, shear = 10, bend = 6e-6, friction = 0.15, damping = 0.03,
    color = "#8f1d35", roughness = 0.25,
  },
  linen = {
    areal_density = 0.19, stretch = { 2000, 1600 }, shear = 25, bend = 5e-5, friction = 0.5, damping = 0.07,
    color = "#d9cdb4", roughness = 0.9,
  },
  wool = {
    areal_density = 0.3, stretch = { 1200, 900 }, shear = 40, bend = 2e-5, friction = 0.7, damping = 0.1,
    color = "#6d6a72", roughness = 1,
  },
  denim = {
    areal_density = 0.42, stretch = { 3500, 2500 }, shear = 250, bend = 2e-4, friction = 0.6, damping = 0.08,
    color = "#35507c", roughness = 0.95, pattern = "lay",
  },
  canvas = {
    areal_density = 0.45, stretch = { 8000, 6000 }, shear = 500, bend = 5e-4, friction = 0.6, damping = 0.08,
    color = "#cfc3a2", roughness = 0.95,
  },
  -- Sacking.
  hemp = {
    areal_density = 0.3, stretch = { 3000, 3000 }, shear = 15, bend = 2e-4, friction = 0.7, damping = 0.1,
    color = "#c2a06b", roughness = 1,
  },
  -- As for kites and tents.
  nylon = {
    areal_density = 0.06, stretch = { 1200, 1000 }, shear = 80, bend = 4e-6, friction = 0.25, damping = 0.03,
    color = "#e8702a", roughness = 0.45,
  },
  -- As for flags.
  polyester = {
    areal_density = 0.11, stretch = { 1000, 800 }, shear = 20, bend = 3e-6, friction = 0.35, damping = 0.04,
    color = "#2f6fc4", roughness = 0.55,
  },
  -- The knit of a T-shirt.
  jersey = {
    areal_density = 0.18, stretch = { 150, 60 }, shear = 25, bend = 2e-6, friction = 0.6, damping = 0.1,
    color = "#c9ced4", roughness = 1,
  },

  -- Sheets that are not woven.
  leather = {
    areal_density = 0.8, stretch = 8000, shear = 3000, bend = 1e-3, friction = 0.7, damping = 0.15,
    color = "#6b4226", roughness = 0.5,
  },
  -- Half a millimetre thick.
  rubber = {
    areal_density = 0.48, stretch = 750, shear = 250, bend = 2e-5, friction = 0.9, damping = 0.05,
    color = "#b5483a", roughness = 0.6,
  },
  -- Real paper is thirty times as hard to stretch. That would look the same and take five times as long.
  paper = {
    areal_density = 0.08, stretch = 8000, shear = 3000, bend = 3e-4, friction = 0.4, damping = 0.03,
    color = "#f5f3ec", roughness = 0.85,
  },
}
