-- The presentation area's frame, and `convert`, which goes between frames and units.

---@class Host
local host = ...
local _ENV = host.environment

local screen = host.screen
local PX_PER_MM = screen.heightPx / screen.heightCm / 10

--- Pixels in one of each unit. Va is linear degrees.
---@type table<string, number>
local UNITS = { Va = screen.distanceCm * 10 * PX_PER_MM * math.pi / 180, Mm = PX_PER_MM, Px = 1 }

--- Each frame's origin, in px from the screen's centre with y down, and the sign of its y.
---@type table<string, fun(): number, number, number>
local FRAMES = {
  pa = function()
    local size = host.settings.presentationArea or host.settings.presArea_va or 0
    local width, height = table.unpack(type(size) == "table" and size or { size, size })
    host.usedSetting.presentationArea = host.usedSetting.presentationArea or host.where()
    return -width / 2 * UNITS.Va, height / 2 * UNITS.Va, -1
  end,
  scr = function() return -screen.widthPx / 2, screen.heightPx / 2, -1 end,
  ptb = function() return -screen.widthPx / 2, -screen.heightPx / 2, 1 end,
}

---@class Space
---@field into fun(x: number, y: number): number, number px from the centre
---@field from fun(x: number, y: number): number, number

--- `position` is where elements are, and what handlers record: deg from the centre, with y down.
---@type table<string, Space>
local spaces = {
  position = { into = function(x, y) return host.degToPx(x), host.degToPx(y) end,
               from = function(x, y) return host.pxToDeg(x), host.pxToDeg(y) end },
}

for frame, origin in next, FRAMES do
  for unit, px in next, UNITS do
    spaces[frame .. unit] = {
      into = function(x, y)
        local left, top, sign = origin()
        return left + x * px, top + sign * y * px
      end,
      from = function(x, y)
        local left, top, sign = origin()
        return (x - left) / px, sign * (y - top) / px
      end,
    }
  end
end

--- Takes x and y, as numbers or as two lists, or one point { x, y }. It gives back the same form.
---@param name string
---@param f fun(x: number, y: number): number, number
---@param x any
---@param y any
---@return any, any
local function eachPoint(name, f, x, y)
  if type(x) == "number" and type(y) == "number" then
    return f(x, y)
  elseif host.isList(x) and y == nil and #x == 2 then
    return { eachPoint(name, f, x[1], x[2]) }
  elseif not (host.isList(x) and host.isList(y) and #x == #y) then
    host.fail("%s takes x and y, two lists of one length, or { x, y }", name)
  end
  local xs, ys = {}, {}
  for i = 1, #x do
    xs[i], ys[i] = eachPoint(name, f, x[i], y[i])
  end
  return xs, ys
end

local convert = {}

for source, space in next, spaces do
  for target, other in next, spaces do
    local name = source .. "2" .. target
    convert[name] = source ~= target and host.wrap(function(x, y)
      return eachPoint("convert." .. name, function(a, b) return other.from(space.into(a, b)) end,
                       x, y)
    end) or nil
  end
end

for source, px in next, UNITS do
  for target, otherPx in next, UNITS do
    local name = source:lower() .. "2" .. target:lower()
    convert[name] = source ~= target and host.wrap(function(value)
      return host.eachNumber("convert." .. name, value, function(x) return x * px / otherPx end)
    end) or nil
  end
end

rawset(host.globals, "convert", setmetatable(convert, {
  __index = function(_, name)
    host.fail("there is no convert.%s%s", name,
      host.suggest(tostring(name), host.sortedKeys(convert)))
  end,
}))

local px = host.globals.px

---@param points any
---@return number[]|number[][]
local function inPixels(points)
  if not host.isList(points) then
    host.fail("pa takes a point or a list of points: write pa { x, y }")
  elseif type(points[1]) == "number" then
    return (eachPoint("pa", spaces.paVa.into, points))
  end
  local converted = {}
  for i, point in ipairs(points) do
    converted[i] = inPixels(point)
  end
  return converted
end

--- They are px to all but a staircase or an adjuster, which steps them as they were written.
---@param points any
---@return Quantity
function host.inArea(points)
  local quantity = px(inPixels(points))
  quantity.inArea = host.clone(points)
  return quantity
end

host.offer("pa", host.inArea)
