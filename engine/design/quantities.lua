-- px(400), frames(3) and their kin: numbers, or lists of numbers, that carry a unit.

---@class Host
local host = ...
local _ENV = host.environment

---@class Quantity
---@field value number|any[]
---@field inArea any[]? of a value in px: the points that `pa` was given

--- Applies `f` to a number, or to each number in lists of any depth.
---@param caller string
---@param value any
---@param f fun(x: number): number
---@return number|any[]
local function eachNumber(caller, value, f)
  if type(value) == "number" then
    return f(value)
  elseif not host.isList(value) then
    host.fail("%s takes a number or a list of numbers, not %s", caller, host.describe(value))
  end
  local results = {}
  for i = 1, #value do
    results[i] = eachNumber(caller, value[i], f)
  end
  return results
end

host.eachNumber = eachNumber

---@param unit integer
---@param name string
local function defineUnit(unit, name)
  local metatable = { unit = unit }

  ---@param value any
  ---@param f fun(x: number): number
  ---@return Quantity
  local function make(value, f)
    return setmetatable({ value = eachNumber(name, value, f) }, metatable)
  end

  ---@param factor any
  ---@return number
  local function plain(factor)
    return type(factor) == "number" and factor
      or host.fail("%s(...) can be multiplied or divided only by a plain number", name)
  end

  function metatable.__unm(a)
    return make(a.value, function(x) return -x end)
  end

  function metatable.__mul(a, b)
    if getmetatable(a) ~= metatable then
      a, b = b, a
    end
    return make(a.value, function(x) return x * plain(b) end)
  end

  function metatable.__div(a, b)
    local divisor = plain(b)
    return make(a.value, function(x) return x / divisor end)
  end

  function metatable.__add(a, b)
    if getmetatable(a) ~= getmetatable(b) or type(b.value) ~= "number" then
      host.fail("only a single number in %s can be added to %s(...)", name, name)
    end
    return make(a.value, function(x) return x + b.value end)
  end

  function metatable.__sub(a, b)
    return a + -b
  end

  host.offer(name, function(value, extra)
    if extra ~= nil then
      host.fail("%s takes one number or one list: write %s { x, y }", name, name)
    end
    return make(value, function(x) return x end)
  end)
end

for unit, name in ipairs(host.units) do
  defineUnit(unit, name)
end

--- With an exponent, the value is in that power of the unit: -1 for a frequency, 2 for an area.
---@param name string
---@param convert fun(distance: number): number
local function defineConversion(name, convert)
  host.offer(name, function(value, exponent)
    -- In edition 1, the exponent is ignored. Text is none, as in deg2px(assert(size, "no size")).
    if type(exponent) ~= "number" or exponent == 1 or host.edition == 1 then
      return eachNumber(name, value, convert)
    end
    return eachNumber(name, value, function(x)
      if x == 0 or exponent == 0 then
        return x
      end
      return convert(math.abs(x) ^ (1 / exponent)) ^ exponent * (x < 0 and -1 or 1)
    end)
  end)
end

defineConversion("deg2px", host.degToPx)
defineConversion("px2deg", host.pxToDeg)
