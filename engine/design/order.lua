-- The planned order of trials: the list, its blocks, their shuffles and the breaks between them.

---@class Host
local host = ...
local _ENV = host.environment

local MOST_TRIALS = 1000000
local DEEPEST = 50

---@type any[]
local listed = {}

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
    elseif #listed == MOST_TRIALS then
      host.fail("there can be at most %d trials", MOST_TRIALS)
    else
      listed[#listed + 1] = list[i]
    end
  end
end

host.offer("setTrialList", function(...)
  host.onlyOnce("setTrialList")
  flatten({ ... }, 1)
end)

---@param format string
---@param ... any
local function refuse(format, ...)
  host.report(host.calledAt.experiment, "experiment: " .. format, ...)
end

---@param pause Entry?
---@return Entry[]
local function listedEntries(pause)
  local plan, unknown, where = {}, {}, host.calledAt.setTrialList
  for _, label in ipairs(where and listed or host.labels) do
    local entry = host.trials[label]
    if entry and (where or entry ~= pause) then
      entry.listed = true
      plan[#plan + 1] = entry
    elseif not entry and not unknown[label] then
      unknown[label] = true
      host.report(where, "setTrialList: %s", host.noSuchLabel(label))
    end
  end
  if #host.labels == 0 or not where and #plan == 0 then
    host.report("experiment.lua", "there are no trials: define one with addTrial { ... }")
  elseif where and #listed == 0 then
    host.report(where, "setTrialList: the list is empty")
  end
  for _, label in ipairs(host.labels) do
    if not host.trials[label].listed and host.trials[label] ~= pause then
      host.warn(host.trials[label].where .. ": a trial defined here is not in the trial list")
    end
  end
  return plan
end

--- Cuts the plan wherever the block changes. A part's `block` is nil for trials that have none.
---@param plan Entry[]
---@param mustBeWhole boolean
---@return table[] parts
---@return integer[] places of the parts that are blocks
local function cutIntoBlocks(plan, mustBeWhole)
  local parts, places, seen = {}, {}, {}
  for i, entry in ipairs(plan) do
    if i == 1 or entry.block ~= plan[i - 1].block then
      parts[#parts + 1] = { block = entry.block }
      if entry.block and seen[entry.block] and mustBeWhole then
        host.report(entry.where, "trial: the trials of block %s must be next to each other",
          host.quoted(entry.block))
      elseif entry.block then
        places[#places + 1], seen[entry.block] = #parts, true
      end
    end
    table.insert(parts[#parts], entry)
  end
  return parts, places
end

--- Instructions are known by being a message among other trials, or by a name among numbers.
---@param part table trials that are to be shuffled
local function warnOfInstructions(part)
  local messages, named, numbered = {}, nil, false
  for _, entry in ipairs(part) do
    messages[#messages + 1] = host.isMessage(entry.handle) and entry or nil
    named = type(entry.label) == "string" and entry or named
    numbered = numbered or type(entry.label) == "number"
  end
  local remedy = part.block and "take it out of the block" or "give the others a block"
  if named and numbered and not part.block then
    host.warn(("%s: trial %s is shuffled too; to keep it in its place, %s")
      :format(named.where, host.quoted(named.label), remedy))
  end
  for _, entry in ipairs(2 * #messages < #part and messages or {}) do
    if entry ~= named or part.block or not numbered then
      host.warn(("%s: trial: it looks like instructions, but is shuffled too; to keep it in its "
        .. "place, %s"):format(entry.where, remedy))
    end
  end
end

---@param parts table[]
---@param places integer[]
---@param settings table
local function shuffle(parts, places, settings)
  for _, part in ipairs(parts) do
    if settings.shuffleTrialOrder and (part.block or #places == 0) then
      warnOfInstructions(part)
      table.move(host.shuffled(part), 1, #part, 1, part)
    end
  end
  local before = table.move(parts, 1, #parts, 1, {})
  for i, place in ipairs(settings.shuffleBlockOrder and host.shuffled(places) or {}) do
    parts[places[i]] = before[place]
  end
end

--- The blocks that get a break before them, as a set.
---@param parts table[]
---@param places integer[]
---@param asked any
---@return table<any, boolean>
local function blocksAfterBreaks(parts, places, asked)
  local chosen, present = {}, {}
  for i, place in ipairs(places) do
    present[parts[place].block] = true
    chosen[parts[place].block] = asked == nil and i > 1
  end
  for _, block in ipairs(type(asked) == "table" and asked or { asked }) do
    if present[block] then
      chosen[block] = true
    else
      refuse("breakBeforeBlockNumbers: there is no block %s", host.describe(block))
    end
  end
  return chosen
end

---@param settings table
---@return Entry?
local function findBreak(settings)
  local label = settings.breakTrial
  if label == true or label == nil and settings.breakBeforeBlockNumbers ~= nil then
    return host.standardBreak()
  elseif label and not host.trials[label] then
    refuse("breakTrial: %s", host.noSuchLabel(label))
  elseif label and host.trials[label].block then
    refuse("breakTrial: that trial must be in no block")
  end
  return host.trials[label]
end

---@return Entry[]
function host.plan()
  local settings = host.settings
  local pause = findBreak(settings)
  local needsBlocks = pause or settings.shuffleBlockOrder
  local parts, places = cutIntoBlocks(listedEntries(pause),
    needsBlocks or settings.shuffleTrialOrder)
  if needsBlocks and #places == 0 then
    refuse("breaks and shuffleBlockOrder need trials that have a block")
    pause = nil
  end
  shuffle(parts, places, settings)
  local breaks = pause and blocksAfterBreaks(parts, places, settings.breakBeforeBlockNumbers) or {}
  local plan = {}
  for _, part in ipairs(parts) do
    if breaks[part.block] then
      plan[#plan + 1] = setmetatable({ isBreak = true }, { __index = pause })
    end
    table.move(part, 1, #part, #plan + 1, plan)
  end
  return plan
end
