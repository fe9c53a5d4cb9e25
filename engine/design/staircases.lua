-- Staircases as scripts see them, and their part in each trial.

---@class Host
local host = ...
local _ENV = host.environment

---@class Staircase
---@field name string
---@field definition Definition
---@field handle lightuserdata? once it has started
---@field state table<string, any> its latest records
---@field isUsed boolean? an element has taken its value
---@field isNamed boolean? a trial has had it as withStaircase

---@class Drive a staircase's part in one running of a trial
---@field staircase Staircase
---@field links Link[]
---@field scorer integer the handler's place among the elements
---@field where string
---@field val any

---@type Staircase[]
local staircases = {}
---@type table<string, Staircase>
local byName = {}

for _, kind in ipairs(host.staircaseTypes) do
  host.offer(kind, function(properties, extra)
    host.checkDefinition(kind, properties, extra)
    local where = host.where()
    local name = type(properties.name) == "string" and properties.name or "staircase"
    local given = host.copyGiven(properties, where, ('%s "%s"'):format(kind, name))
    if byName[name] then
      host.report(where, '%s: the name "%s" already belongs to the staircase at %s', kind, name,
        byName[name].definition.where)
    else
      byName[name] = { name = name, state = {},
                       definition = { type = kind, where = where, given = given, label = name } }
      staircases[#staircases + 1] = byName[name]
    end
    return name
  end)
end

function host.startStaircases()
  for _, staircase in ipairs(staircases) do
    staircase.handle, staircase.state = host.startStaircase(staircase.definition)
  end
end

---@return table<string, table>
function host.staircaseStates()
  local states = {}
  for _, staircase in ipairs(staircases) do
    states[staircase.name] = host.clone(staircase.state)
  end
  return states
end

--- Does this trial have to do with a staircase?
---@param properties table
---@return boolean
function host.usesStaircase(properties)
  for _, element in ipairs(host.elementsOf(properties)) do
    if element.staircase ~= nil then
      return true
    end
  end
  return properties.withStaircase ~= nil
end

--- Will this trial be skipped, as its staircase has ended?
---@param properties table
---@return boolean?
function host.isStaircaseOver(properties)
  local staircase = byName[properties.withStaircase] or #staircases == 1 and staircases[1]
  return staircase and staircase.state.finished and host.usesStaircase(properties)
end

---@param name any
---@param where string
---@return Staircase
local function choose(name, where)
  local chosen = name == nil and #staircases == 1 and staircases[1] or byName[name]
  if not chosen then
    error(where .. ": trial: " .. (#staircases == 0 and "there is no staircase; define one"
      or name == nil and "with several staircases, say which with withStaircase"
      or ("withStaircase: there is no staircase %s%s"):format(host.quoted(name),
        host.suggest(tostring(name), host.sortedKeys(byName)))), 0)
  end
  return chosen
end

---@type table<string, boolean>
local warnedAt = {}

--- The place among the elements of the handler whose score the staircase steps on.
---@param elements table[]
---@param where string
---@return integer
local function findScorer(elements, where)
  local chosen, scored = {}, {}
  for place, element in ipairs(elements) do
    if element.scoreResponse and element.scoreResponseForStaircase ~= false then
      table.insert(element.scoreResponseForStaircase and chosen or scored, place)
    end
  end
  chosen = chosen[1] and chosen or scored
  if #chosen ~= 1 then
    error(where .. ": trial: " .. (chosen[1]
      and "several handlers score; give one of them scoreResponseForStaircase = true"
      or "a staircase needs a handler with scoreResponse"), 0)
  end
  local scorer = elements[chosen[1]]
  if math.type(scorer.maxNumResponses) and scorer.maxNumResponses > 1
    and not scorer.scoreResponseForStaircase and not warnedAt[where] then
    warnedAt[where] = true
    host.warn(("%s: %s: it takes several responses, and the staircase steps on the score of the "
      .. "first alone. If that is meant, set scoreResponseForStaircase = true; otherwise take the "
      .. "whole answer as one response, as with a textInput")
      :format(getmetatable(scorer).where, getmetatable(scorer).elementType))
  end
  return chosen[1]
end

--- Sets the staircased properties of a trial's table, which it changes.
---@param properties table
---@param where string
---@return Drive? drive if its result is to step a staircase
---@return boolean? isOver if its staircase has ended
function host.applyStaircase(properties, where)
  if not host.usesStaircase(properties) then
    return nil
  end
  local elements = host.elementsOf(properties)
  local staircase, links = choose(properties.withStaircase, where), host.linksOf(elements)
  staircase.isUsed, staircase.isNamed = staircase.isUsed or links[1] ~= nil, true
  if not staircase.handle then
    -- Its mistake has been reported, and the trial cannot be told without it.
    for key in next, properties do
      properties[key] = type(key) ~= "string" and setmetatable({}, host.unknownElement)
        or properties[key]
    end
  end
  if not links[1] or staircase.state.finished or not staircase.handle then
    return nil, staircase.state.finished
  end
  local val = host.setLinks(links, host.proposeValue(staircase.handle, host.limitsOf(links)))
  for _, element in ipairs(elements) do
    if type(element.autoCorrect) == "function" then
      element.autoCorrect = element.autoCorrect(host.clone(val))
    end
  end
  return { staircase = staircase, links = links, val = val, where = where,
           scorer = findScorer(elements, where) }
end

--- With no score, or in a trial that is to be repeated, the staircase stays as it is.
---@param drive Drive
---@param result table
---@param elements table[] their results, in order
---@param isAborted boolean?
---@return table object for the record
function host.stepStaircase(drive, result, elements, isAborted)
  local staircase = drive.staircase
  local score = elements[drive.scorer].responseScore
  if type(score) == "table" then
    score = score[1]
  end
  if type(score) == "string" then
    error(drive.where .. ": trial: a staircase needs a score of true or false, not text", 0)
  elseif score ~= nil and not isAborted then
    staircase.state = host.updateStaircase(staircase.handle, host.limitsOf(drive.links),
      drive.val, score ~= false and score ~= 0 and score == score)
  else
    score, staircase.state.reversed = nil, false
  end
  local records = host.clone(staircase.state)
  records.val, records.responseScore = drive.val, score
  result[staircase.name] = rawget(result, staircase.name) or records
  return { name = staircase.name, records = records }
end

--- `onlyNamed` leaves out those that a function may use in trials that it has not built.
---@param onlyNamed boolean
function host.warnOfUnusedStaircases(onlyNamed)
  for _, staircase in ipairs(staircases) do
    if not staircase.isUsed and (staircase.isNamed or not onlyNamed) then
      host.warn(('%s: no trial uses the staircase "%s": no element has staircase = { what = ... }, '
        .. "so it never steps"):format(staircase.definition.where, staircase.name))
    end
  end
end
