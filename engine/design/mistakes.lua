-- Turns Lua's errors, and its silent nil for a misspelt name, into messages that say what to do.

---@class Host
local host = ...
local _ENV = host.environment
local globals = host.globals

local WITHHELD = { io = true, os = true, debug = true, package = true, dofile = true,
  loadfile = true }

---@param word string
---@param object table
---@return string
local function suggestKey(word, object)
  local names = {}
  for name in next, object do
    names[#names + 1] = type(name) == "string" and name or nil
  end
  table.sort(names)
  return host.suggest(word, names)
end

---@param where string
---@return string
local function sourceLine(where)
  local file, number = where:match("^(.*):(%d+)$")
  local left = tonumber(number)
  for line in (host.sources[file] or ""):gmatch("([^\n]*)\n?") do
    left = left - 1
    if left == 0 then
      return line
    end
  end
  return ""
end

--- What an unknown element type makes, so that the script can go on to its other mistakes.
host.unknownElement = { elementType = false }

---@type table<string, "constructor"|"value"|"other">
local uses = {}
---@type { name: string, where: string }[]
local undefinedValues = {}
local isLoaded = false

---@param name string
---@param where string
---@return "constructor"|"value"|"other"
local function findUse(name, where)
  local line = sourceLine(where)
  if line:find("%f[%w_]" .. name .. "%s*{") then
    host.error(('%s: unknown element type or function "%s"%s'):format(where, name,
      suggestKey(name, globals)))
    return "constructor"
  elseif line:find("[^=~<>]=%s*" .. name .. "%s*[,}]") then
    undefinedValues[#undefinedValues + 1] = { name = name, where = where }
    return "value"
  end
  return "other"
end

setmetatable(globals, {
  __index = function(_, name)
    if type(name) ~= "string" or WITHHELD[name] or not name:find("^[%a_][%w_]*$") then
      return nil
    end
    local where = host.where()
    local key = where .. name
    uses[key] = uses[key] or findUse(name, where)
    if uses[key] == "constructor" then
      return function() return setmetatable({}, host.unknownElement) end
    end
  end,
})

-- `color = red` would leave the colour unset. A name that is set later was meant as a variable.
function host.hooks.reportGlobals()
  setmetatable(globals, nil)
  isLoaded = true
  for _, use in ipairs(undefinedValues) do
    if rawget(globals, use.name) == nil then
      local suggestion = use.name:lower() == "true" and ' (did you mean "true"?)'
        or suggestKey(use.name, globals)
      host.error(('%s: "%s" is not defined%s'):format(use.where, use.name,
        suggestion ~= "" and suggestion or "; text needs quotes"))
    end
  end
end

--- A script's code alone, with its lines where they were.
---@param text string
---@return string
local function withoutProse(text)
  local function blank(prose)
    return (prose:gsub("[^\n]", ""))
  end
  return (text:gsub("%[=*%[.-%]=*%]", blank):gsub('"[^"\n]*"', "0"):gsub("%-%-[^\n]*", "")
    :gsub("'[^'\n]*'", "0"))
end

--- A function may hold a misspelt type in a branch that no rehearsal takes. A name that is only
--- ever written before a brace has been defined nowhere.
function host.warnOfUnknownConstructors()
  local isDefined, calls = { ["return"] = true, ["or"] = true, ["and"] = true, ["in"] = true }, {}
  for _, file in ipairs(host.sortedKeys(host.sources)) do
    local number = 0
    for line in withoutProse(host.sources[file]):gmatch("([^\n]*)\n?") do
      number = number + 1
      for before, name, brace in line:gmatch("([.:]?)([%a_][%w_]*)%s*({?)") do
        if brace == "" then
          isDefined[name] = true
        elseif before == "" and rawget(globals, name) == nil then
          calls[#calls + 1] = { name = name, where = file .. ":" .. number }
        end
      end
    end
  end
  for _, call in ipairs(calls) do
    if not isDefined[call.name] and not uses[call.where .. call.name] then
      host.warn(('%s: unknown element type or function "%s"%s'):format(call.where, call.name,
        suggestKey(call.name, globals)))
    end
  end
end

host.hooks.eventMetatable = { fields = {} }

---@param name any
---@return nil
function host.hooks.eventMetatable.__index(_, name)
  local fields = host.hooks.eventMetatable.fields
  if not fields[name] then
    host.fail('an event has no field "%s"%s', name, suggestKey(tostring(name), fields))
  end
end

---@param message string
---@return string
local function advice(message)
  local global = message:match("a nil value %(global '([%w_]+)'%)")
  local reused = message:match("attempt to call a %w+ value %(%a+ '([%w_]+)'%)")
  if host.offered[reused] then
    return ("; a variable of yours has taken the name of stimrig's %s"):format(reused)
  elseif WITHHELD[global] then
    return ("; scripts have no %s, and reach only their own bundle"):format(global)
  elseif global then
    return suggestKey(global, globals)
  elseif message:find("near 'end'$") or message:find("near 'and'$") then
    local line = sourceLine(message:match("^(.-:%d+):") or ":0")
    return line:find("%f[%w]end%s*=") and '; the property is called "stop"'
      or line:find("%f[%w]and%s*=") and '; the modifier is called "when"' or ""
  elseif message:find("'}' expected") then
    return "; is a comma or a closing brace missing?"
  end
  local byte = message:match("near '<\\(%d+)>'")
  return byte == "226" and '; use straight quotes, "like these"'
    or byte and "; outside quotes, a script can have only plain ASCII letters and spaces" or ""
end

---@param failure any
---@return string
function host.hooks.explain(failure)
  local message = type(failure) == "string" and failure
    or "the script gave up with " .. host.describe(failure)
  message = message:gsub("^stimrig:%d+: ", "")
  local where = host.where()
  -- After a function has returned there is no line, and the caller names its element instead.
  local hasPlace = where:find(":%d+$") or not isLoaded
  if hasPlace and not message:find("^[^: ]*%.[Ll][Uu][Aa]:")
    and not host.sources[message:match("^(.-):%d+:")] then
    message = where .. ": " .. message
  end
  return message .. advice(message)
end
