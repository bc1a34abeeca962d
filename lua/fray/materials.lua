-- The named materials of strands.
--
-- Values are round, typical figures, taken over the strand's full circular cross-section. A rope is partly air,
-- and its fibres slide over each other, so it is lighter and far easier to bend and twist than a rod of its
-- fibre: `bend_scale` and `shear` are low, and the shear limits with them.

---@type table<string, table>
return {
  -- What a strand is made of when it names no material. It never tears. Give it no friction or look: it is read
  -- after the strand's own options, and would override them.
  rope = { density = 900, young = 1.0e9, shear = 1.2e6, bend_scale = 0.003, damping = 0.05 },

  -- Laid and braided ropes.
  hemp = {
    density = 900, young = 1.0e9, shear = 1.2e6, bend_scale = 0.003, friction = 0.6, damping = 0.05,
    rupture_stress = 9e7, rupture_shear = 1.8e6,
    color = "#c2a06b", roughness = 0.9, pattern = "lay",
  },
  nylon = {
    density = 790, young = 8e8, shear = 6e5, bend_scale = 0.002, friction = 0.3, damping = 0.05,
    rupture_stress = 2.4e8, rupture_shear = 1.2e6,
    color = "#e9e7df", roughness = 0.5, pattern = "lay",
  },
  polyester = {
    density = 960, young = 1.6e9, shear = 1.2e6, bend_scale = 0.002, friction = 0.35, damping = 0.04,
    rupture_stress = 2.1e8, rupture_shear = 2e6,
    color = "#2f6fc4", roughness = 0.55, pattern = "lay",
  },
  cotton = {
    density = 700, young = 3e8, shear = 2.3e5, bend_scale = 0.002, friction = 0.55, damping = 0.08,
    rupture_stress = 4e7, rupture_shear = 4e5,
    color = "#efe6d2", roughness = 0.95, pattern = "lay",
  },
  denim = {
    base = "cotton", density = 800, young = 5e8, shear = 8e5, bend_scale = 0.004,
    rupture_stress = 6e7, rupture_shear = 1.2e6,
    color = "#35507c",
  },
  silk = {
    density = 950, young = 2e9, shear = 8e5, bend_scale = 0.001, friction = 0.3, damping = 0.04,
    rupture_stress = 3e8, rupture_shear = 1.6e6,
    color = "#f3e3c3", roughness = 0.3, pattern = "lay",
  },
  wire_rope = {
    density = 4800, young = 6e10, shear = 1.2e8, bend_scale = 0.005, friction = 0.2, damping = 0.02,
    rupture_stress = 7.5e8, rupture_shear = 6e7,
    color = "#9aa0a6", roughness = 0.45, metallic = 1, pattern = "lay",
  },

  -- Solid wires, rods and fibres.
  steel = {
    density = 7850, young = 2.0e11, shear = 7.9e10, bend_scale = 1, friction = 0.4, damping = 0.002,
    yield_stress = 3.5e8, plastic_modulus = 1.5e9, rupture_stress = 5.5e8, yield_shear = 2e8, rupture_shear = 4e8,
    color = "#b4b9c0", roughness = 0.3, metallic = 1, pattern = "stripe",
  },
  copper = {
    density = 8960, young = 1.17e11, shear = 4.4e10, bend_scale = 1, friction = 0.5, damping = 0.005,
    yield_stress = 7e7, plastic_modulus = 4e8, rupture_stress = 2.2e8, yield_shear = 4e7, rupture_shear = 1.5e8,
    color = "#c8794a", roughness = 0.3, metallic = 1, pattern = "stripe",
  },
  rubber = {
    density = 950, young = 1.5e6, shear = 5e5, bend_scale = 1, friction = 0.9, damping = 0.05,
    rupture_stress = 9e6, rupture_shear = 3e6,
    color = "#b5483a", roughness = 0.7, pattern = "stripe",
  },
  hair = {
    density = 1320, young = 4e9, shear = 1e9, bend_scale = 1, friction = 0.25, damping = 0.05,
    yield_stress = 1e8, plastic_modulus = 2.5e8, rupture_stress = 2e8, yield_shear = 5e7, rupture_shear = 1.2e8,
    color = "#4a2f1d", roughness = 0.4, pattern = "plain",
  },
  -- Cooked.
  spaghetti = {
    density = 1150, young = 1e5, shear = 3.5e4, bend_scale = 1, friction = 0.6, damping = 0.2,
    yield_stress = 1.5e4, plastic_modulus = 3e4, rupture_stress = 3e4, yield_shear = 1e4, rupture_shear = 2e4,
    color = "#ecd28a", roughness = 0.4, pattern = "plain",
  },
  licorice = {
    density = 1350, young = 2e6, shear = 7e5, bend_scale = 1, friction = 0.7, damping = 0.4,
    yield_stress = 1.5e5, plastic_modulus = 3e5, rupture_stress = 4e5, yield_shear = 9e4, rupture_shear = 2.5e5,
    color = "#24191c", roughness = 0.35, pattern = "lay",
  },
}
