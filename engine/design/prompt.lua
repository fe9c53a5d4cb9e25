-- breakToDebug(), and the prompt that it and --debug-on-error give on the terminal.

---@class Host
local host = ...
local _ENV = host.environment

local DEEPEST_SHOWN = 2

--- The variables of the function that stopped, and then the globals.
local scope = setmetatable({}, {
  __index = function(_, name)
    local found, value = host.variable(name)
    if found then
      return value
    end
    return rawget(host.globals, name)
  end,
  __newindex = function(_, name, value)
    if not host.variable(name, value) then
      rawset(host.globals, name, value)
    end
  end,
})

---@param value any
---@param depth integer
---@return string
local function show(value, depth)
  if type(value) ~= "table" then
    return type(value) == "string" and ("%q"):format(value) or tostring(value)
  elseif depth > DEEPEST_SHOWN then
    return "{ ... }"
  end
  local parts = {}
  for i, key in ipairs(host.sortedKeys(value)) do
    parts[i] = (key == i and "" or tostring(key) .. " = ") .. show(rawget(value, key), depth + 1)
  end
  return "{ " .. table.concat(parts, ", ") .. " }"
end

---@param line string
local function evaluate(line)
  local chunk, message = load("return " .. line, "=debug", "t", scope)
  if not chunk then
    chunk, message = load(line, "=debug", "t", scope)
  end
  local results = table.pack(pcall(chunk or error, message))
  for i = 2, results.n do
    host.say(results[1] and select(2, pcall(show, results[i], 1)) or tostring(results[i]))
  end
end

--- False if the input has ended, or the user gave up.
---@param greeting string
---@return boolean
local function prompt(greeting)
  host.say(greeting)
  for line in host.readLine do
    local word = line:match("^%s*(%a+)%s*$")
    if word == "cont" or word == "quit" then
      return word == "cont"
    end
    evaluate(line)
  end
  return false
end

host.offer("breakToDebug", function()
  if host.mayPrompt() then
    prompt(host.where() .. ": stopped. Type Lua, or cont to go on.")
  else
    host.warnIfPossible(host.where() .. ": breakToDebug() will stop the run here")
  end
end)

--- True if the call that failed is to be made again.
---@param message string
---@param canRetry boolean
---@return boolean
function host.hooks.debug(message, canRetry)
  local choices = canRetry and "cont to call the function again, or quit." or "or quit."
  return host.mayPrompt() and prompt(message .. "\nType Lua, " .. choices) and canRetry
end
