-- Cloth never passes through cloth, on fine meshes.
local fray = require "fray"
local cases = require "cloth_cases"

fray.test("C4 a heap of cotton", function() cases.resting_heap { resolution = 45 } end)
fray.test("C4 a heap of thin silk", function() cases.heap { resolution = 32, material = "silk", thickness = 3e-4 } end)
fray.test("C4 a fine sheet is wrung", function() cases.wring { resolution = 30 } end)
fray.test("C4 a fine sheet on a spinning ball", function() cases.spinning_ball { resolution = 70 } end)
fray.test("C4 ten fine sheets", function() cases.stack { resolution = 25, turn = 0.4 } end)
