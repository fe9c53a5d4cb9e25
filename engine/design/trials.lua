-- The calls that define an experiment: element types, addTrial, experiment and templates.
-- They copy what they are given into C, where it is checked.

---@class Host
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
host.report = report

---@param caller string
---@param value any
---@param extra any a second argument, which none of these takes
local function checkTable(caller, value, extra)
  if type(value) ~= "table" or extra ~= nil then
    host.fail("%s takes one table: write %s { ... }", caller, caller)
  end
end

local isClosed = false

---@param caller string
---@param value any
---@param extra any
function host.checkDefinition(caller, value, extra)
  if isClosed then
    host.fail("%s can be called only while the bundle loads", caller)
  end
  checkTable(caller, value, extra)
end

--- The table that `experiment` was given.
---@type table<string, any>
host.settings = {}
--- Where each of its fields was first needed, as it must have been set by then.
---@type table<string, string>
host.usedSetting = {}

---@param kind string
---@param property string
---@return any
function host.defaultOf(kind, property)
  local initial = host.initial(kind, property)
  return initial and load("return " .. initial, "=stimrig", "t", host.pristine)() or nil
end

for _, name in ipairs(host.types) do
  local hasFont = host.initial(name, "fontName") ~= nil
  host.offer(name, function(properties, extra)
    checkTable(name, properties or {}, extra)
    local element = {}
    for key, value in next, properties or {} do
      element[key] = value
    end
    if hasFont then
      host.usedSetting.fontName = host.usedSetting.fontName or host.isScriptRunning and host.where()
      element.fontName = element.fontName or host.settings.fontName
    end
    if hasFont and host.initial(name, "fontSize") then
      element.fontSize = element.fontSize or host.clone(host.settings.fontSize)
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

host.copyGiven = copyGiven

--- The elements of a trial's table, in their order.
---@param list table
---@param found table[]?
---@param depth integer?
---@return table[]
function host.elementsOf(list, found, depth)
  found, depth = found or {}, depth or 1
  for _, key in ipairs(host.sortedKeys(list)) do
    local item = type(key) ~= "string" and type(list[key]) == "table" and list[key]
    if item and getmetatable(item) then
      found[#found + 1] = getmetatable(item).elementType and item or nil
    elseif item and depth < DEEPEST then
      host.elementsOf(item, found, depth + 1)
    end
  end
  return found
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
---@param where string
---@return Definition
function host.makeTrial(properties, label, where)
  local given, whole = copyGiven(properties, where, "trial", true)
  local trial = { where = where, label = label, given = given, partial = not whole }
  addElements(trial, properties, 1)
  if properties.afterTrial ~= nil and type(properties.afterTrial) ~= "function" then
    report(where, "trial: afterTrial must be a function(result, run)")
  end
  return trial
end

---@class Entry a trial as addTrial has defined it
---@field where string
---@field label string|integer
---@field block (string|integer)?
---@field handle lightuserdata its definition; for one with `properties`, only a stand-in
---@field properties table? kept if it is made afresh each time that it runs
---@field build function?
---@field afterTrial function?
---@field listed boolean?
---@field isBreak boolean? at this place in the plan, it is the break before a block

---@type (string|integer)[]
local labels = {}
---@type table<string|integer, Entry>
local trials = {}
host.labels, host.trials = labels, trials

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

host.quoted = quoted

---@param label any
---@return string
function host.noSuchLabel(label)
  local names = {}
  for _, known in ipairs(labels) do
    names[#names + 1] = type(known) == "string" and known or nil
  end
  local hint = type(label) == "string" and host.suggest(label, names)
    or groupSizes[label] and (" (the group's trials start at %d)"):format(label + 1) or ""
  return ("no trial has the label %s%s"):format(quoted(label), hint)
end

--- A single element, or a function, stands for a trial that has only that.
---@param value any
---@return any
function host.asTrial(value)
  local isAlone = type(value) == "function" or type(value) == "table" and getmetatable(value)
    and getmetatable(value).elementType
  return isAlone and { value } or value
end

---@param properties table
---@return Entry
local function newEntry(properties)
  local entry = { where = host.where(), label = nextLabel(properties.label),
                  block = math.tointeger(math.type(properties.block) and properties.block)
                    or properties.block, afterTrial = properties.afterTrial }
  if entry.block ~= nil and type(entry.block) ~= "string"
    and math.type(entry.block) ~= "integer" then
    report(entry.where, "trial: block must be a whole number or text, not %s",
      host.describe(entry.block))
    entry.block = nil
  end
  for place, item in next, properties do
    if math.type(place) and type(item) == "function" and not entry.build then
      entry.build, entry.properties = item, host.clone(properties)
      entry.properties[place] = false
    end
  end
  if not entry.build and host.usesStaircase(properties) then
    entry.properties = host.clone(properties)
  elseif not entry.build then
    entry.handle = host.defineTrial(host.makeTrial(properties, entry.label, entry.where))
  end
  return entry
end

host.offer("addTrial", function(properties, extra)
  properties = host.asTrial(properties)
  host.checkDefinition("addTrial", properties, extra)
  if #labels == MOST_TRIALS then
    host.fail("there can be at most %d trials", MOST_TRIALS)
  end
  host.allowForTrial()
  local entry = newEntry(properties)
  if trials[entry.label] then
    report(entry.where, "trial: the label %s already belongs to the trial at %s",
      quoted(entry.label), trials[entry.label].where)
  else
    labels[#labels + 1] = entry.label
    trials[entry.label] = entry
  end
  return entry.label
end)

--- A trial that is made afresh gets a stand-in for the plan, which is checked like any other: with
--- its staircase's first value, or with no elements if a function builds it.
---@param entry Entry
local function defineStandIn(entry)
  local properties = host.clone(assert(entry.properties))
  local isWell, message = true, nil
  if not entry.build then
    isWell, message = pcall(host.applyStaircase, properties, entry.where)
  end
  if not isWell then
    host.error(host.hooks.explain(message))
  end
  local trial = host.makeTrial(properties, entry.label, entry.where)
  trial.isBuilt = entry.build ~= nil
  trial.partial = trial.partial or trial.isBuilt or not isWell
  entry.handle = host.defineTrial(trial)
end

function host.closeDefinitions()
  local builds = false
  isClosed = true
  host.startStaircases()
  for _, label in ipairs(labels) do
    builds = builds or trials[label].build ~= nil
    if trials[label].properties then
      host.allowForTrial()
      defineStandIn(trials[label])
    end
  end
  if builds then
    local texts = {}
    for _, name in ipairs(host.sortedKeys(host.sources)) do
      texts[#texts + 1] = host.sources[name]:gsub("\0", " ")
    end
    host.warnOfUnknownConstructors()
    local text = table.concat(texts, "\n")
    host.setBuildersText(text)
    builds = text:find("%f[%w_]staircase[\"'%]%s]*=")
  end
  if not builds then
    host.warnOfUnusedStaircases(false)
  end
end

--- For the element library: what `showOpening` shows, the notice of an unplugged device, and the
--- break that `breakTrial = true` gives.
---@param trialsOfOurs { opening: table, notice: table, newBreak: fun(): table }
function host.setOwnTrials(trialsOfOurs)
  host.defineOwnTrials(host.makeTrial(trialsOfOurs.opening, "opening", host.where()),
    host.makeTrial(trialsOfOurs.notice, "notice", host.where()))

  ---@return Entry
  function host.standardBreak()
    local where = host.calledAt.experiment
    return { where = where, label = "break",
             handle = host.defineTrial(host.makeTrial(trialsOfOurs.newBreak(), "break", where)) }
  end
  host.pristine, host.isScriptRunning = {}, true
  for name, value in next, host.globals do
    host.pristine[name] = value
  end
end

---@type table<string, string>
local calledAt = {}
host.calledAt = calledAt

---@param name string
function host.onlyOnce(name)
  host.checkDefinition(name, {})
  if calledAt[name] then
    host.fail("%s was already called at %s", name, calledAt[name])
  end
  calledAt[name] = host.where()
end

---@param properties table
local function takeSettings(properties)
  host.settings = host.clone(properties)
  local isLate = (properties.fontName or properties.fontSize) and host.usedSetting.fontName
    or (properties.presentationArea or properties.presArea_va) and host.usedSetting.presentationArea
  if isLate then
    report(host.where(), "experiment: call it before %s, which needs its settings", isLate)
  end
  if properties.afterTrial ~= nil and type(properties.afterTrial) ~= "function" then
    report(host.where(), "experiment: afterTrial must be a function(result, run)")
    host.settings.afterTrial = nil
  end
  local area = properties.presentationArea or properties.presArea_va
  if type(area) == "table" and getmetatable(area) then
    host.fail("experiment: presentationArea is in linear degrees, and takes no unit")
  end
end

host.participantNumber = math.tointeger(tonumber(host.participant:match("(%d+)%D*$")))
local participant = { id = host.participant, number = host.participantNumber }
rawset(host.globals, "participant", participant)

host.offer("experiment", function(properties, extra)
  checkTable("experiment", properties, extra)
  host.onlyOnce("experiment")
  takeSettings(properties)
  local where = host.where()
  local given = copyGiven(properties, where, "experiment")
  for name, answer in next, host.defineExperiment({ where = where, given = given }) do
    participant[name] = answer
  end
end)

host.offer("screen", function(properties, extra)
  checkTable("screen", properties, extra)
  host.onlyOnce("screen")
  local where = host.where()
  host.defineScreen({ where = where, given = copyGiven(properties, where, "screen") })
end)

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
