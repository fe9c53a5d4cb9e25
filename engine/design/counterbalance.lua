-- Orders that are constrained: Latin squares by participant, and shuffles with a limit on repeats.

---@class Host
local host = ...
local _ENV = host.environment

--- One row of a Williams design, in which each condition comes in each place, and after each other
--- one, equally often. An odd count takes twice as many rows.
---@param count integer
---@param row integer from 0
---@return integer[]
local function williamsRow(count, row)
  local places, isMirrored = {}, count % 2 == 1 and row // count % 2 == 1
  for i = 0, count - 1 do
    local offset = i % 2 == 1 and (i + 1) // 2 or count - i // 2
    places[isMirrored and count - i or i + 1] = (row + offset) % count + 1
  end
  return places
end

---@param caller string
---@param value any a count or a list
---@param row integer from 1
---@return any[]
local function rowOf(caller, value, row)
  local isList = host.isList(value)
  local count = host.count(caller, "the number of conditions", isList and #value or value, 1)
  host.limitLength(caller, count * count)
  local items = williamsRow(count, row - 1)
  for i, place in ipairs(isList and items or {}) do
    items[i] = value[place]
  end
  return items
end

host.offer("latinSquare", function(value)
  local rows = { rowOf("latinSquare", value, 1) }
  local count = #rows[1]
  for row = 2, count > 1 and count % 2 == 1 and 2 * count or count do
    rows[row] = rowOf("latinSquare", value, row)
  end
  return rows
end)

host.offer("counterbalance", function(value, number)
  number = number or host.participantNumber
  if not number and host.needsAnswers then
    host.fail('counterbalance needs a number in the participant\'s ID, such as "P07", but it is %q',
      host.participant)
  end
  return rowOf("counterbalance", value, host.count("counterbalance", "the number", number or 1, 0))
end)

--- What `by` says of each item.
---@param list any[]
---@param by any
---@return any[]
local function keysOf(list, by)
  local keys = {}
  for i = 1, #list do
    local item = list[i]
    local key = item
    if type(by) == "function" then
      key = by(item)
    elseif by ~= nil then
      key = type(item) == "table" and item[by]
    end
    if key == nil or key ~= key or type(key) == "table" or by and type(by) ~= "function"
      and type(item) ~= "table" then
      host.fail("randomOrderLimited: say what must not repeat, by a field's name or a function, "
        .. "which gives a number or text for every item")
    end
    keys[i] = key
  end
  return keys
end

--- The places of the items that have each key.
---@param keys any[]
---@return table[] kinds
---@return integer largest of their sizes
local function sortIntoKinds(keys)
  local kinds, byKey, largest = {}, {}, 0
  for place = 1, #keys do
    local key = keys[place]
    if not byKey[key] then
      byKey[key] = { key = key }
      kinds[#kinds + 1] = byKey[key]
    end
    table.insert(byKey[key], place)
    largest = math.max(largest, #byKey[key])
  end
  return kinds, largest
end

--- Each place is drawn from the items that are left, but for a kind that has had its run. A kind
--- that could not otherwise be kept apart any more goes at once.
---@param kinds table[]
---@param left integer
---@param most integer
---@param barred table?
---@return table
local function drawKind(kinds, left, most, barred)
  local ticket, drawn = host.below(left - (barred and #barred or 0)), nil
  for _, kind in ipairs(kinds) do
    if #kind > most * (left - #kind) then
      return kind
    elseif kind ~= barred and not drawn then
      ticket = ticket - #kind
      drawn = ticket < 0 and kind or nil
    end
  end
  return assert(drawn)
end

--- One order that keeps the limit, though not each such order equally often.
---@param kinds table[] which it empties
---@param count integer
---@param most integer
---@return integer[]
local function someOrder(kinds, count, most)
  local order, last, run = {}, nil, 0
  for left = count, 1, -1 do
    local kind = drawKind(kinds, left, most, run == most and last or nil)
    order[#order + 1], last, run = table.remove(kind), kind, kind == last and run + 1 or 1
  end
  return order
end

--- Numbers each item's level of each feature, as limited_shuffle.h has them.
---@param list any[]
---@param features any[]
---@param most integer
---@return integer[] levels
---@return table[] kinds of the feature that is hardest to keep apart
---@return integer largest of their sizes
local function levelsOf(list, features, most)
  local levels, tightest, largest = {}, {}, 0
  local width = math.max(#features, 1)
  for feature = 1, width do
    local kinds, size = sortIntoKinds(keysOf(list, features[feature]))
    for level, kind in ipairs(kinds) do
      if #kind > most * (#list - #kind + 1) then
        host.fail("randomOrderLimited: that is impossible: %d of the %d items are %s, so some must "
          .. "come more than %d in a row", #kind, #list, host.quoted(kind.key), most)
      end
      for _, place in ipairs(kind) do
        levels[(place - 1) * width + feature] = level
      end
    end
    if size > largest then
      tightest, largest = kinds, size
    end
  end
  return levels, tightest, largest
end

host.offer("randomOrderLimited", function(value, most, by)
  local list = host.shuffled(host.asItems("randomOrderLimited", value))
  most = math.min(host.count("randomOrderLimited", "the longest run", most, 1), #list)
  local levels, kinds, largest = levelsOf(list, host.isList(by) and by or { by }, most)
  local order = someOrder(kinds, #list, most)
  -- Edition 1 took that first order.
  local outcome = host.edition > 1 and largest > most and host.shuffleLimited(order, levels, most)
  if outcome and outcome ~= "done" then
    host.fail("randomOrderLimited: %s keeps every feature to %d in a row; allow a longer run",
      outcome == "impossible" and "that is impossible: no order" or "no order was found that", most)
  end
  for i, place in ipairs(order) do
    order[i] = list[place]
  end
  return order
end)
