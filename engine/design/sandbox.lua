-- Takes from Lua's standard library what reaches outside the bundle, and replaces what would make
-- two runs with one seed differ.

---@class Host
local host = ...
local _ENV = host.environment
local globals = host.globals

globals.dofile, globals.loadfile, globals.warn, globals.string.dump = nil, nil, nil, nil
globals.inf, globals.NaN = math.huge, 0 / 0

host.offer("print", function(...)
  local parts = table.pack(...)
  for i = 1, parts.n do
    parts[i] = tostring(parts[i])
  end
  host.print(table.concat(parts, "\t"))
end)

-- stimrig decides when garbage is collected.
host.offer("collectgarbage", function(option)
  return option == "count" and collectgarbage("count") or 0
end)

host.offer("load", function(chunk, _, _, ...)
  return load(chunk, "=(load)", "t", ...)
end)

-- A finalizer would run at no repeatable time, and with no time limit.
host.offer("setmetatable", function(object, metatable)
  if type(metatable) == "table" and rawget(metatable, "__gc") ~= nil then
    host.fail("scripts cannot have __gc metamethods")
  end
  return setmetatable(object, metatable)
end)

-- Lua runs the handler of a time-out with no time limit, so it is called after the fact.
host.offer("xpcall", function(f, handler, ...)
  local results = table.pack(pcall(f, ...))
  if results[1] then
    return table.unpack(results, 1, results.n)
  end
  return false, handler(results[2])
end)

--- The text of each script that has run, by file name.
---@type table<string, string>
host.sources = {}

---@param text string
---@param name string
---@return any
local function run(text, name)
  host.sources[name] = text
  local chunk, message = load(text, "@" .. name, "t")
  if not chunk then
    error(message, 0)
  end
  return chunk()
end

host.run = run

function host.hooks.runScript()
  assert(load(host.templates, "=stimrig", "t"))(host)
  local text, name = host.readScript("experiment.lua")
  run(text or error(name, 0), name)
end

---@type table<string, any>
local modules = {}
local LOADING = {}

host.offer("require", function(module)
  if type(module) ~= "string" then
    host.fail("require takes a name, not %s", host.describe(module))
  end
  local path = module:gsub("%.lua$", ""):gsub("([%w_])%.", "%1/")
  local text, name, found = host.readScript(path .. ".lua")
  if not found and host.readScript(path .. "/init.lua") then
    text, name = host.readScript(path .. "/init.lua")
  end
  if not text then
    host.fail("require %q: %s", module, name)
  elseif modules[name] == LOADING then
    host.fail("require %q: it requires itself", module)
  elseif modules[name] == nil then
    modules[name] = LOADING
    local result = run(text, name)
    modules[name] = result == nil or result
  end
  return modules[name]
end)

-- Lua's own order of keys changes from one process to the next.
local RANK = { number = 1, string = 2, boolean = 3 }

---@param a any
---@param b any
---@return boolean
local function keyBefore(a, b)
  local kind = type(a)
  if not RANK[kind] or not RANK[type(b)] then
    host.fail("keys that are tables or functions have no repeatable order: loop over a list")
  elseif kind ~= type(b) then
    return RANK[kind] < RANK[type(b)]
  elseif kind == "boolean" then
    return b and not a
  end
  return a < b
end

---@param object table
---@return any[]
function host.sortedKeys(object)
  local keys = {}
  for key in next, object do
    keys[#keys + 1] = key
  end
  table.sort(keys, keyBefore)
  return keys
end

globals.pairs = function(object)
  local metatable = getmetatable(object)
  if type(metatable) == "table" and metatable.__pairs then
    return pairs(object)
  elseif type(object) ~= "table" then
    host.fail("pairs takes a table, not %s", host.describe(object))
  end
  local keys, i = host.sortedKeys(object), 0
  return function()
    while i < #keys do
      i = i + 1
      local value = rawget(object, keys[i])
      if value ~= nil then
        return keys[i], value
      end
    end
  end, object, nil
end

globals.next = function(object, previous)
  local best
  for key in next, object do
    if (previous == nil or keyBefore(previous, key)) and (best == nil or keyBefore(key, best)) then
      best = key
    end
  end
  if best == nil then
    return nil
  end
  return best, rawget(object, best)
end

-- Lua's sort picks pivots by the clock, so equal items could land anywhere. This one is stable.
---@param list any[]
---@param before? fun(a: any, b: any): boolean
local function sort(list, before)
  local places, items = {}, table.move(list, 1, #list, 1, {})
  before = before or function(a, b) return a < b end
  for i = 1, #items do
    places[i] = i
  end
  table.sort(places, function(i, j)
    return before(items[i], items[j]) or not before(items[j], items[i]) and i < j
  end)
  for i, place in ipairs(places) do
    list[i] = items[place]
  end
end

globals.table = host.clone(table)
globals.table.sort = sort

globals.math = host.clone(math)

globals.math.random = function(low, high)
  if low == nil then
    return host.uniform()
  elseif low == 0 and high == nil then
    return host.below(0)
  elseif high == nil then
    low, high = 1, low
  end
  local first, last = math.tointeger(low), math.tointeger(high)
  if not first or not last or first > last then
    host.fail("math.random needs whole numbers, the lower first")
  end
  return first + host.below(last - first + 1)
end

globals.math.randomseed = function(seed)
  if not math.tointeger(seed) then
    host.fail("math.randomseed needs a whole number; leave it out to use the run's own seed")
  end
  host.reseed(seed)
end
