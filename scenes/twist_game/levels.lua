-- The levels, as data.

---@class Target
---@field x number where it hangs along the beam
---@field size number[] of the box
---@field mass number
---@field color string
---@field pattern string
---@field material string of the strand
---@field radius number of the strand
---@field turns number at which the strand tears

---@class Level
---@field id string its key in the saved scores
---@field name string
---@field hint string
---@field seconds number allowed
---@field par number the time that earns a star
---@field targets Target[]
---@field wind? Wind
---@field travel? number how far the hook runs to each side
---@field sails? number how fast the sails in front turn, in rad/s
---@field ammunition? integer

---@param changes table
---@return Target
local function crate(changes)
  return setmetatable(changes, { __index = {
    x = 0, size = { 0.7, 0.5, 0.7 }, mass = 7, color = "#d19a55", pattern = "crate", material = "hemp", radius = 0.012,
  } })
end

---@type Level[]
return {
  {
    id = "crate", name = "The crate", seconds = 45, par = 10,
    hint = "Keep hitting the same edge.\nThe rope unwinds when you miss.",
    targets = { crate { turns = 4.5 } },
  },
  {
    id = "sign", name = "Inn sign", seconds = 45, par = 13,
    hint = "A thin board in a gusty wind.\nFire as its face comes round.",
    wind = { velocity = { 2.5, 0, 0.5 }, gust = 0.5 },
    targets = {
      crate { size = { 1, 0.55, 0.1 }, color = "#c8452f", pattern = "wood", material = "nylon", turns = 7 },
    },
  },
  {
    id = "trolley", name = "Trolley", seconds = 45, par = 10,
    hint = "It rides the beam on a rubber cord.\nAim ahead of it.",
    travel = 0.8,
    targets = { crate { color = "#6f9fc4", material = "rubber", radius = 0.015, turns = 4.5 } },
  },
  {
    id = "copper", name = "Copper wire", seconds = 45, par = 13, ammunition = 28,
    hint = "Wire keeps its twist, but drags.\nFew shots: fire them on the beat.",
    targets = { crate { color = "#9a6fc0", material = "copper", radius = 0.002, turns = 5 } },
  },
  {
    id = "windmill", name = "Windmill", seconds = 50, par = 12,
    hint = "The sails stop shots.\nFire through the gaps.",
    sails = 0.9,
    targets = { crate { color = "#d8b25a", material = "polyester", radius = 0.0105, turns = 4.5 } },
  },
  {
    id = "twins", name = "Twins", seconds = 55, par = 18,
    hint = "Two small crates, and one clock.\nBring them both down.",
    targets = {
      crate { x = -0.75, size = { 0.55, 0.45, 0.55 }, material = "denim", color = "#c97b5a", turns = 4.5 },
      crate { x = 0.75, size = { 0.55, 0.45, 0.55 }, material = "cotton", radius = 0.016, turns = 4.5 },
    },
  },
}
