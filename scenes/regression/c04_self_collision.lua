-- Cloth never passes through cloth. long/ has the same cases on finer meshes.
local cases = require "long.cloth_cases"
local support = require "support"

support.cases("C4 a sheet dropped edge first rests in a heap", {
  { name = "cotton", resolution = 14 },
}, cases.resting_heap)

-- These keep trembling at a few millimetres a second; see the limits in docs/cloth-contact.md.
support.cases("a sheet dropped edge first makes a heap", {
  { name = "springs", resolution = 9, model = "springs" },
  { name = "thicker than its spacing", resolution = 14, thickness = 0.035 },
}, cases.heap)

support.cases("C4 a sheet wrung two turns opens again", {
  { name = "cotton", resolution = 10 },
  { name = "springs", resolution = 7, model = "springs" },
}, cases.wring)

support.cases("C4 a sheet on a spinning ball", {
  { name = "cotton", resolution = 24 },
  { name = "springs", resolution = 16, model = "springs" },
}, cases.spinning_ball)

support.cases("C4 ten stacked sheets", {
  { name = "vertex over vertex", resolution = 7 },
  { name = "each turned", resolution = 9, turn = 0.3 },
}, cases.stack)
