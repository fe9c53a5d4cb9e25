-- The course of a run: the plan, as results change it.
--
-- It hands C the trials a stretch at a time. A stretch ends after a trial whose result something
-- waits for, and before one that a function builds. When its last trial has ended, `step` gets the
-- results, while no trial is running. A design with nothing of the kind is one stretch.

---@class Host
local host = ...
local _ENV = host.environment

local MOST_ATTEMPTS = 100
local MOST_REHEARSED_ATTEMPTS = 5

---@class Turn one running of a trial
---@field entry Entry
---@field attempt integer
---@field afterTrial function?
---@field drive Drive?
---@field aborted boolean?
---@field position integer? as it was before `afterTrial`
---@field undoings function[]? of what it has changed in the plan

---@type (Entry|Turn)[] the plan, in which a repeat is a Turn
local upcoming = {}
local position = 0
local count = 0
---@type Turn? the last of the stretch
local waiting
---@type table<string, any>[]
local results = {}

---@param item Entry|Turn
---@return Entry
local function entryOf(item)
  return item.entry or item
end

---@return table
local function newRun()
  return { results = results, last = results[#results], n = count + 1,
           staircases = host.staircaseStates() }
end

--- Calls a trial's function. What it returns is added to the fields that were beside it.
---@param turn Turn
---@return table?
local function build(turn)
  local entry, run = turn.entry, newRun()
  run.attempt, run.block = turn.attempt, entry.block
  host.renewTime()
  local built = entry.build(run)
  if not built then
    return nil
  elseif type(built) ~= "table" or type(built[1]) == "function" or built.block then
    error(entry.where .. ": trial: its function must return a trial's table, or nil to skip it. "
      .. "A block goes beside the function: addTrial { block = 1, function(run) ... end }", 0)
  end
  local properties = host.clone(entry.properties)
  for key, value in next, host.asTrial(built) do
    properties[type(key) == "string" and key or #entry.properties + key] = host.clone(value)
  end
  return properties
end

---@param turn Turn
---@return table
local function copyOf(turn)
  return host.clone(assert(turn.entry.properties))
end

--- The definition to run for a turn, or nil if it is to be skipped.
---@param turn Turn
---@return lightuserdata?
local function realize(turn)
  local entry = turn.entry
  -- In edition 1 the function was called all the same, and its state may depend on that.
  if host.edition > 1 and host.isStaircaseOver(entry.properties) then
    return nil
  end
  local properties = (entry.build and build or copyOf)(turn)
  if not properties then
    return nil
  end
  local drive, isOver = host.applyStaircase(properties, entry.where)
  turn.afterTrial, turn.drive = properties.afterTrial, drive
  local label = type(properties.label) == "string" and properties.label or entry.label
  return not isOver and host.defineLate(host.makeTrial(properties, label, entry.where)) or nil
end

--- Is this the place of a break before a block whose staircases have all ended?
---@param place integer
---@return boolean
local function isNeedlessBreak(place)
  local first = upcoming[place].isBreak and upcoming[place + 1]
  if not first then
    return false
  end
  for later = place + 1, #upcoming do
    local entry = entryOf(upcoming[later])
    if entry.block ~= entryOf(first).block then
      break
    elseif not (entry.properties and host.isStaircaseOver(entry.properties)) then
      return false
    end
  end
  return true
end

--- A scanner's schedule cuts the last trial off for the one that is planned to follow it.
local function awaitResults()
  local item = upcoming[position + 1]
  host.setOpen(true, item and entryOf(item).handle)
end

local function extend()
  local before = count
  waiting = nil
  while position < #upcoming do
    local item = upcoming[position + 1]
    local entry, isWanted = entryOf(item), not isNeedlessBreak(position + 1)
    if entry.build and count > before then
      return awaitResults()
    end
    ---@type lightuserdata|false, Turn?
    local handle, turn = entry.handle, nil
    if isWanted and (entry.properties or entry.afterTrial or host.settings.afterTrial) then
      turn = { entry = entry, attempt = item.attempt or 1, afterTrial = entry.afterTrial }
      handle = entry.properties and realize(turn) or not entry.properties and handle
    end
    position = position + 1
    if handle and isWanted then
      count = count + 1
      host.appendToOrder(handle)
      if turn and (turn.afterTrial or turn.drive or host.settings.afterTrial) then
        waiting = turn
        return awaitResults()
      end
    end
  end
  host.setOpen(false)
  if host.isRehearsal() and host.followsRepeats() then
    host.warnOfUnusedStaircases(true)
  end
end

--- The place of the last trial to come that is in the same block. Where there are no blocks, a
--- trial with a name, such as a goodbye, is not one of the numbered ones before it.
---@param entry Entry
---@return integer
local function endOfBlock(entry)
  local last = position
  while upcoming[last + 1] and entryOf(upcoming[last + 1]).block == entry.block
    and (entry.block or entryOf(upcoming[last + 1]).label == entry.label
      or type(entryOf(upcoming[last + 1]).label) == "number") do
    last = last + 1
  end
  return last
end

local hasWarnedOfRepeats = false

--- A rehearsed participant may never get it right, and the trials after it must be tried too.
---@param turn Turn
---@return boolean
local function rehearsalDrops(turn)
  if hasWarnedOfRepeats or not host.followsRepeats() then
    return turn.attempt >= MOST_REHEARSED_ATTEMPTS
  elseif turn.attempt == MOST_ATTEMPTS then
    hasWarnedOfRepeats = true
    host.warn(("%s: afterTrial repeated trial %s after each of %d rehearsed attempts, which would "
      .. "end a run; limit it with run.attempt, or rehearse a passing answer with autoResponse")
      :format(host.where(), host.quoted(turn.entry.label), MOST_ATTEMPTS))
  end
  return hasWarnedOfRepeats
end

---@param turn Turn
---@param place integer
local function repeatAt(turn, place)
  if turn.aborted then
    host.fail("the trial is already to be repeated")
  elseif turn.attempt == MOST_ATTEMPTS and not host.isRehearsal() then
    host.fail("the trial has been run %d times, and would be repeated again", MOST_ATTEMPTS)
  end
  turn.aborted = true
  if not (host.isRehearsal() and rehearsalDrops(turn)) then
    table.insert(upcoming, place, { entry = turn.entry, attempt = turn.attempt + 1 })
    table.insert(turn.undoings, function() table.remove(upcoming, place) end)
  end
end

--- Breaks are not counted, and the one before the block that comes next is kept.
---@param turn Turn
---@param trials integer
local function skip(turn, trials)
  local pause
  while trials > 0 and position < #upcoming do
    position = position + 1
    if upcoming[position].isBreak then
      pause = position
    else
      trials = trials - 1
    end
  end
  local coming = upcoming[position + 1]
  if pause and coming and entryOf(coming).block == entryOf(upcoming[pause + 1]).block then
    local place = position
    table.insert(upcoming, place + 1, upcoming[pause])
    table.insert(turn.undoings, function() table.remove(upcoming, place + 1) end)
  end
end

---@param label any
local function skipTo(label)
  for place = position + 1, #upcoming do
    if entryOf(upcoming[place]).label == label then
      position = place - 1
      return
    end
  end
  host.fail("skipTo: %s", host.trials[label] and "trial " .. host.quoted(label) .. " is not to come"
    or host.noSuchLabel(label))
end

--- What `afterTrial` is given beside the result.
---@param turn Turn
---@return table
local function newControls(turn)
  local run = newRun()
  local controls = {
    repeatNow = function() repeatAt(turn, position + 1) end,
    repeatLater = function()
      local others = endOfBlock(turn.entry) - position
      repeatAt(turn, position + 1 + (others > 0 and 1 + host.below(others) or 0))
    end,
    skip = function(trials) skip(turn, host.count("skip", "the count", trials or 1, 0)) end,
    skipBlock = function() position = endOfBlock(turn.entry) end,
    skipTo = skipTo,
    finish = function() position = #upcoming end,
  }
  for name, control in next, controls do
    run[name] = host.wrap(function(first, second)
      if waiting ~= turn then
        host.fail("run.%s works only inside afterTrial", name)
      end
      control(first == run and second or first ~= run and first or nil)
    end)
  end
  run.n, run.attempt, run.block = count, turn.attempt, turn.entry.block
  return run
end

-- A result also answers to the names of its columns.
local resultMetatable = {
  __index = function(result, name)
    local owner, field = tostring(name):match("^(.*)%.([^.]*)$")
    local holder = rawget(result, owner or "info")
    if type(holder) == "table" then
      return holder[field or name]
    end
  end,
}

---@type table<string, boolean>
local doubted = {}

-- A record may be missing from a result, so a misspelt one would pass for that.
local elementMetatable = {
  __index = function(_, name)
    local hint = type(name) == "string" and not doubted[name] and host.doubtField(name)
    if hint then
      doubted[name] = true
      host.warnIfPossible(('%s: no element has a property or record "%s", so it is nil%s')
        :format(host.where(), name, hint))
    end
  end,
}

--- After an error, --debug-on-error calls the hooks again, and what they did must not count twice.
---@param turn Turn
local function undoControls(turn)
  for i = #(turn.undoings or {}), 1, -1 do
    turn.undoings[i]()
  end
  position = turn.position or position
  turn.position, turn.undoings, turn.aborted = position, {}, nil
end

---@param turn Turn
---@param result table
---@param added Additions
local function callHooks(turn, result, added)
  undoControls(turn)
  local run = newControls(turn)
  for _, hook in ipairs { turn.afterTrial or false, host.settings.afterTrial or false } do
    host.renewTime()
    local columns = hook and hook(result, run) or {}
    if type(columns) ~= "table" or columns[1] ~= nil then
      error(("%s: afterTrial must return nothing, or named values such as { hit = true }")
        :format(hook == turn.afterTrial and turn.entry.where or host.calledAt.experiment), 0)
    end
    for name, value in next, columns do
      result[name], added.columns[name] = value, value
    end
  end
  result.aborted = turn.aborted or false
  added.records = { attempt = turn.attempt, aborted = result.aborted }
end

---@type table[] the last result's elements, whose names a hook's columns may take over
local elements

---@class Additions what the script adds to the record of the stretch's last trial
---@field columns table<string, any>
---@field records table<string, any>?
---@field staircase table?

--- The results are those of the stretch, in order.
---@param fresh table[]
---@return Additions
function host.hooks.conclude(fresh)
  for _, result in ipairs(fresh) do
    elements = {}
    for place, name in ipairs(result["element names"]) do
      elements[place] = setmetatable(result[name], elementMetatable)
    end
    result.attempt, result["element names"] = 1, nil
    results[#results + 1] = setmetatable(result, resultMetatable)
  end
  local added, turn, result = { columns = {} }, waiting, results[#results]
  if turn then
    result.attempt = turn.attempt
    result.val = turn.drive and turn.drive.val or rawget(result, "val")
    if turn.afterTrial or host.settings.afterTrial then
      callHooks(turn, result, added)
    end
    added.staircase = turn.drive and host.stepStaircase(turn.drive, result, elements, turn.aborted)
  end
  waiting = nil
  return added
end

host.hooks.extend = extend

function host.hooks.settleOrder()
  host.closeDefinitions()
  upcoming = host.plan()
  for _, entry in ipairs(upcoming) do
    host.appendToPlan(entry.handle)
  end
end
