-- The calls that define an experiment: element types, addTrial, setTrialList and templates.
-- They copy what they are given into C, where it is checked.

---@type Host
local host = ...
local _ENV = host.environment

local MOST_TRIALS = 1000000
local DEEPEST = 50

---@param where string
---@param format string
---@param ... any
local function report(where, format, ...)
  host.error(where .. ": " .. format:format(...))
end

---@param caller string
---@param value any
---@param extra any a second argument, which none of these takes
local function checkTable(caller, value, extra)
  if type(value) ~= "table" or extra ~= nil then
    host.fail("%s takes one table: write %s { ... }", caller, caller)
  end
end

for _, name in ipairs(host.types) do
  host.offer(name, function(properties, extra)
    checkTable(name, properties or {}, extra)
    local element = {}
    for key, value in next, properties or {} do
      element[key] = value
    end
    return setmetatable(element, { elementType = name, where = host.where() })
  end)
end

--- Copies an object's named fields. Returns false too if one had to be left out.
---@param object table
---@param where string
---@param subject string
---@param holdsElements boolean?
---@return any[] given
---@return boolean whole
local function copyGiven(object, where, subject, holdsElements)
  local given, whole = {}, true
  for _, key in ipairs(host.sortedKeys(object)) do
    if type(key) == "string" then
      local copied, value = pcall(host.copy, object[key])
      if copied then
        table.move({ key, value }, 1, 2, #given + 1, given)
      else
        report(where, "%s: %s: %s", subject, key, value)
        whole = false
      end
    elseif not holdsElements then
      report(where, "%s: %s has no property name in front of it", subject,
        host.describe(object[key]))
      whole = false
    end
  end
  return given, whole
end

--- Adds the elements in `list`, at any depth, to `trial`. Skips nil and false.
---@param trial Definition
---@param list table
---@param depth integer
local function addElements(trial, list, depth)
  for _, key in ipairs(host.sortedKeys(list)) do
    local item = list[key]
    local metatable = type(item) == "table" and getmetatable(item) or nil
    if type(key) == "string" then
      if depth > 1 then
        report(trial.where, 'trial: the table with "%s" has no element type in front of it', key)
        trial.partial = true
      end
    elseif metatable == host.unknownElement then
      trial.partial = true
    elseif metatable and metatable.elementType then
      local name = type(item.name) == "string" and item.name or metatable.elementType
      local given, whole = copyGiven(item, metatable.where,
        ('%s "%s"'):format(metatable.elementType, name))
      trial[#trial + 1] = { type = metatable.elementType, where = metatable.where, given = given }
      trial.partial = trial.partial or not whole
    elseif type(item) == "table" and not metatable and depth < DEEPEST then
      addElements(trial, item, depth + 1)
    elseif item then
      report(trial.where, "trial: item %s is %s, not an element", key, host.describe(item))
      trial.partial = true
    end
  end
end

---@param properties table
---@param label string|integer
---@return Definition
local function makeTrial(properties, label)
  local where = host.where()
  local given, whole = copyGiven(properties, where, "trial", true)
  local trial = { where = where, label = label, given = given, partial = not whole }
  addElements(trial, properties, 1)
  return trial
end

---@type (string|integer)[]
local labels = {}
---@type table<string|integer, { handle: lightuserdata, where: string, listed: boolean? }>
local trials = {}
---@type table<integer, integer>
local groupSizes = {}

--- A string is the label. A number G joins a group, whose trials are G + 1, G + 2...
---@param label any
---@return string|integer
local function nextLabel(label)
  if type(label) == "string" and label ~= "" then
    return label
  end
  local group = math.type(label) and math.tointeger(label) or 0
  if label ~= nil and label ~= group then
    report(host.where(), "trial: label must be text or a group's whole number, not %s",
      host.describe(label))
  end
  groupSizes[group] = (groupSizes[group] or 0) + 1
  return group + groupSizes[group]
end

---@param label any
---@return string
local function quoted(label)
  return type(label) == "string" and '"' .. label .. '"' or tostring(label)
end

host.offer("addTrial", function(properties, extra)
  checkTable("addTrial", properties, extra)
  if #labels == MOST_TRIALS then
    host.fail("there can be at most %d trials", MOST_TRIALS)
  elseif getmetatable(properties) and getmetatable(properties).elementType then
    properties = { properties }
  end
  local label = nextLabel(properties.label)
  local trial = makeTrial(properties, label)
  local handle = host.defineTrial(trial)
  if trials[label] then
    report(trial.where, "trial: the label %s already belongs to the trial at %s", quoted(label),
      trials[label].where)
  else
    labels[#labels + 1] = label
    trials[label] = { handle = handle, where = trial.where }
  end
  return label
end)

--- For the element library: what `showOpening` shows.
---@param properties table
function host.setOpening(properties)
  host.defineOpening(makeTrial(properties, "opening"))
end

---@type table<string, string>
local calledAt = {}

---@param name string
local function onlyOnce(name)
  if calledAt[name] then
    host.fail("%s was already called at %s", name, calledAt[name])
  end
  calledAt[name] = host.where()
end

local participant = { id = host.participant }
rawset(host.globals, "participant", participant)

host.offer("experiment", function(properties, extra)
  checkTable("experiment", properties, extra)
  onlyOnce("experiment")
  local where = host.where()
  local given = copyGiven(properties, where, "experiment")
  for name, answer in next, host.defineExperiment({ where = where, given = given }) do
    participant[name] = answer
  end
end)

host.offer("screen", function(properties, extra)
  checkTable("screen", properties, extra)
  onlyOnce("screen")
  local where = host.where()
  host.defineScreen({ where = where, given = copyGiven(properties, where, "screen") })
end)

---@type any[]
local order = {}

---@param list table
---@param depth integer
local function flatten(list, depth)
  local count = 0
  for _ in next, list do
    count = count + 1
  end
  for i = 1, count do
    if type(list[i]) == "table" and depth < DEEPEST then
      flatten(list[i], depth + 1)
    elseif type(list[i]) ~= "string" and type(list[i]) ~= "number" then
      host.fail("setTrialList takes labels and lists of labels, but an item is %s",
        host.describe(list[i]))
    elseif #order == MOST_TRIALS then
      host.fail("there can be at most %d trials", MOST_TRIALS)
    else
      order[#order + 1] = list[i]
    end
  end
end

host.offer("setTrialList", function(...)
  onlyOnce("setTrialList")
  flatten({ ... }, 1)
end)

---@param label string|number
local function reportUnknownLabel(label)
  local names = {}
  for _, known in ipairs(labels) do
    names[#names + 1] = type(known) == "string" and known or nil
  end
  local hint = type(label) == "string" and host.suggest(label, names)
    or groupSizes[label] and (" (the group's trials start at %d)"):format(label + 1) or ""
  report(calledAt.setTrialList, "setTrialList: no trial has the label %s%s", quoted(label), hint)
end

function host.hooks.settleOrder()
  local unknown = {}
  for _, label in ipairs(calledAt.setTrialList and order or labels) do
    if trials[label] then
      trials[label].listed = true
      host.appendToOrder(trials[label].handle)
    elseif not unknown[label] then
      unknown[label] = true
      reportUnknownLabel(label)
    end
  end
  if #labels == 0 then
    report("experiment.lua", "there are no trials: define one with addTrial { ... }")
  elseif calledAt.setTrialList and #order == 0 then
    report(calledAt.setTrialList, "setTrialList: the list is empty")
  end
  for _, label in ipairs(labels) do
    if not trials[label].listed then
      host.warn(trials[label].where .. ": a trial defined here is not in the trial list")
    end
  end
end

---@type table<string, table>
local templates = {}

host.offer("addTemplate", function(name, elements)
  if type(name) ~= "string" or type(elements) ~= "table" then
    host.fail("addTemplate takes a name and a list of elements")
  end
  templates[name] = host.clone(getmetatable(elements) and { elements } or elements)
end)

host.offer("getTemplate", function(name)
  if not templates[name] then
    host.fail("there is no template %s%s", quoted(name),
      host.suggest(tostring(name), host.sortedKeys(templates)))
  end
  local elements = host.clone(templates[name])
  -- A mistake in a copy is reported where the copy was taken.
  for _, element in ipairs(elements) do
    local metatable = getmetatable(element)
    if metatable and metatable.elementType then
      setmetatable(element, { elementType = metatable.elementType, where = host.where() })
    end
  end
  return elements
end)
