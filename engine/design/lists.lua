-- Helpers that build lists, and those for numbers. A matrix is a list of rows.

---@class Host
local host = ...
local _ENV = host.environment

local MOST_ITEMS = 10000000

---@param caller string
---@param count number
function host.limitLength(caller, count)
  if count > MOST_ITEMS then
    host.fail("%s: the list would have more than %d items", caller, MOST_ITEMS)
  end
end

--- A list as it is, and anything else as a list of one.
---@param caller string
---@param value any
---@return any[]
function host.asList(caller, value)
  if value == nil then
    host.fail("%s takes a list, not nil", caller)
  end
  return host.isList(value) and value or { value }
end

--- The same, for what puts items in order. px { 1, 2 } is one value, so it would stay as it is.
---@param caller string
---@param value any
---@return any[]
function host.asItems(caller, value)
  local metatable = type(value) == "table" and getmetatable(value)
  if metatable and metatable.unit and host.isList(value.value) then
    local unit = host.units[metatable.unit]
    host.fail("%s: %s { ... } is one value; give each item its unit, as in { %s(1), %s(2) }",
      caller, unit, unit, unit)
  end
  return host.asList(caller, value)
end

---@param caller string
---@param matrix any[]
---@return any[][]
function host.transpose(caller, matrix)
  local columns = {}
  for r, row in ipairs(matrix) do
    if not host.isList(row) or #row ~= #matrix[1] then
      host.fail("%s: a matrix must be a list of rows of one length", caller)
    end
    for c = 1, #row do
      columns[c] = columns[c] or {}
      columns[c][r] = row[c]
    end
  end
  return columns
end

---@param value any
---@param times any
---@return any[]
local function tile(value, times)
  local list, tiled = host.asList("rep", value), {}
  times = host.count("rep", "the count", times, 0)
  host.limitLength("rep", (#list + 1.0) * times / 2)
  for i = 0, times - 1 do
    table.move(list, 1, #list, i * #list + 1, tiled)
  end
  return tiled
end

host.offer("rep", function(value, down, across)
  if across == nil then
    return tile(value, down)
  end
  local list, rows = host.asList("rep", value), {}
  for i, row in ipairs(host.isList(list[1]) and list or { list }) do
    rows[i] = tile(row, across)
  end
  return tile(rows, down)
end)

--- A sum's error is in the last digits of its larger part, so -0.3 + 3 * 0.1 must come to 0.
---@param first number
---@param offset number
---@return number
local function tidySum(first, offset)
  local sum = first + offset
  if math.type(sum) == "integer" or sum == 0 then
    return math.tointeger(sum)
  end
  local function magnitude(x) return math.floor(math.log(math.abs(x), 10)) end
  local digits = 15 - (math.abs(first) > math.abs(sum) and magnitude(first) - magnitude(sum) or 0)
  return digits > 1 and tonumber(("%%.%dg"):format(digits):format(sum)) or 0
end

host.offer("range", function(first, last, step)
  if last == nil then
    first, last = 1, first
  end
  step = step or 1
  if not (math.type(first) and math.type(last) and math.type(step)) or step == 0 then
    host.fail("range takes a first and a last number, and a step that is not 0")
  end
  -- 0.1 + 0.1 + 0.1 falls just past 0.3, which is still meant.
  local steps, list = (last - first) / step + 1e-9, {}
  host.limitLength("range", steps)
  for i = 0, math.floor(steps) do
    list[i + 1] = tidySum(first, i * step)
  end
  return list
end)

host.offer("setprod", function(...)
  local sets, count, rows = table.pack(...), 1.0, {}
  for i = 1, sets.n do
    sets[i] = host.asList("setprod", sets[i])
    count = count * #sets[i]
  end
  host.limitLength("setprod", count)
  for r = 1, math.floor(count) do
    local rest, row = r - 1, {}
    for i, set in ipairs(sets) do
      row[i], rest = set[rest % #set + 1], rest // #set
    end
    rows[r] = row
  end
  return rows
end)

---@param name string
---@param f fun(x: number, n: number): number
local function offerElementwise(name, f)
  host.offer(name, function(value, n)
    if type(n) ~= "number" or n <= 0 then
      host.fail("%s: the second argument must be a number above 0, not %s", name, host.describe(n))
    end
    return host.eachNumber(name, value, function(x) return f(x, n) end)
  end)
end

offerElementwise("wrap", function(x, n) return x % n end)
offerElementwise("wrapInteger", function(x, n) return (x - 1) % n + 1 end)
offerElementwise("logn", math.log)

host.offer("readTable", host.readTable)
