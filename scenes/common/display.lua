-- The HUD pieces that the bundled scenes share.
local display = {
  white = "#ffffff", dim = "#c3ccd6", gold = "#ffcf4d", green = "#6fe38a", red = "#ff6b5e", blue = "#6fc3ff",
  ink = "#10151c",
}

---A dark card to write on.
---@param hud Hud
---@param x number
---@param y number
---@param width number
---@param height number
---@param opacity? number
function display.card(hud, x, y, width, height, opacity)
  hud:rect(x, y, width, height, { radius = 12, color = display.ink, opacity = opacity or 0.74 })
end

---A band across the top of the screen.
---@param hud Hud
---@param title string
---@param explanation string one line
function display.heading(hud, title, explanation)
  hud:rect(0, 0, hud.width, 78, { color = display.ink, opacity = 0.74 })
  hud:text(title, 24, 9, { size = 34, bold = true })
  hud:text(explanation, 24, 46, { size = 20, color = display.dim })
end

---A caption on a card, centred under a point of the scene.
---@param hud Hud
---@param scene Scene
---@param point Vector
---@param lines string[] the first is the name
---@param color? Color of the name
function display.label(hud, scene, point, lines, color)
  local x, y = scene:project(point)
  if not x then return end
  local width = 0
  for _, line in ipairs(lines) do width = math.max(width, 8.8 * #line + 24) end
  display.card(hud, x - width / 2, y, width, 21 * #lines + 12)
  for i, line in ipairs(lines) do
    hud:text(line, x, y + 21 * i - 14, {
      size = 18, align = "center", bold = i == 1, color = i == 1 and (color or display.gold) or display.white,
    })
  end
end

---@class Curve
---@field color Color
---@field points number[][] pairs of x and y
---@field ended? boolean marks the last point with a cross

---@class Chart
---@field title string
---@field x_label string
---@field x_max number
---@field y_min? number
---@field y_max number
---@field curves Curve[]

local function draw_curve(hud, curve, place)
  local x, y
  for i, point in ipairs(curve.points) do
    local next_x, next_y = place(point[1], point[2])
    -- Strokes shorter than this cost time and add nothing to the picture.
    if not x or i == #curve.points or math.abs(next_x - x) + math.abs(next_y - y) > 3 then
      if x then hud:line(x, y, next_x, next_y, { color = curve.color, stroke = 2.5 }) end
      x, y = next_x, next_y
    end
  end
  if x and curve.ended then
    for side = -6, 6, 12 do hud:line(x - 6, y - side, x + 6, y + side, { color = curve.color, stroke = 3 }) end
  elseif x then
    hud:circle(x, y, 4.5, { color = curve.color })
  end
end

---Curves on a card. Points outside the axes are drawn at their edge.
---@param hud Hud
---@param x number
---@param y number
---@param width number
---@param height number
---@param chart Chart
function display.chart(hud, x, y, width, height, chart)
  local left, right, top, bottom = x + 46, x + width - 18, y + 40, y + height - 30
  local y_min = chart.y_min or 0
  local function place(a, b)
    local across = math.min(math.max(a / chart.x_max, 0), 1)
    local up = math.min(math.max((b - y_min) / (chart.y_max - y_min), 0), 1)
    return left + across * (right - left), bottom + up * (top - bottom)
  end
  local function note(text, at_x, at_y, align)
    hud:text(text, at_x, at_y, { size = 15, color = display.dim, align = align })
  end
  local _, zero = place(0, 0)
  display.card(hud, x, y, width, height)
  hud:text(chart.title, x + 14, y + 9, { size = 18, bold = true })
  hud:line(left, top, left, bottom, { stroke = 1, opacity = 0.5 })
  hud:line(left, zero, right, zero, { stroke = 1, opacity = 0.5 })
  note(("%g"):format(chart.y_max), left - 7, top - 6, "right")
  note(("%g"):format(y_min), left - 7, bottom - 9, "right")
  note(chart.x_label, (left + right) / 2, bottom + 7, "center")
  note(("%g"):format(chart.x_max), right, bottom + 7, "right")
  for _, curve in ipairs(chart.curves) do draw_curve(hud, curve, place) end
end

return display
