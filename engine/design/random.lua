-- The random helpers. All draw from the run's seed, and none changes the list that it is given.

---@class Host
local host = ...
local _ENV = host.environment

---@param count integer
---@return integer[]
local function permutation(count)
  local order = {}
  for i = 1, count do
    local j = host.below(i) + 1
    order[i] = order[j]
    order[j] = i
  end
  return order
end

---@param list any[]
---@param places integer[]
---@return any[]
local function pick(list, places)
  local picked = {}
  for i, place in ipairs(places) do
    picked[i] = list[place]
  end
  return picked
end

---@param list any[]
---@return any[]
function host.shuffled(list)
  return pick(list, permutation(#list))
end

--- Runs `f` on the items of a list, or with `dim` 2 on the columns of a matrix.
---@param caller string
---@param value any
---@param dim any
---@param f fun(list: any[]): any[]
---@return any[]
local function along(caller, value, dim, f)
  local list = host.asItems(caller, value)
  if dim ~= nil and dim ~= 1 and dim ~= 2 then
    host.fail("%s: the dimension must be 1 (rows) or 2 (columns), not %s", caller,
      host.describe(dim))
  elseif dim == 2 and host.isList(list[1]) then
    return host.transpose(caller, f(host.transpose(caller, list)))
  end
  return f(list)
end

-- One result only: in `{ "intro", randomOrder(x) }`, Lua would put any others into the list.
host.offer("randomOrder", function(value, dim)
  return along("randomOrder", value, dim, host.shuffled)
end)

host.offer("randomPermutation", function(count)
  count = host.count("randomPermutation", "the length", count, 0)
  host.limitLength("randomPermutation", count)
  local order, inverse = permutation(count), {}
  for i, place in ipairs(order) do
    inverse[place] = i
  end
  return order, inverse
end)

--- Offers name(a, b [, n] [, "-i"]), where a and b may be lists.
---@param name string
---@param draw fun(a: number, b: number, whole: boolean): number
local function offerDistribution(name, draw)
  ---@param a any
  ---@param b any
  ---@param whole boolean
  ---@return number|number[]
  local function drawEach(a, b, whole)
    if type(a) == "number" and type(b) == "number" then
      return draw(a, b, whole)
    end
    local as, bs, results = host.isList(a), host.isList(b), {}
    if not (as or bs) or as and bs and #a ~= #b then
      host.fail("%s takes two numbers, or lists of one length", name)
    end
    for i = 1, as and #a or #b do
      results[i] = drawEach(as and a[i] or a, bs and b[i] or b, whole)
    end
    return results
  end

  host.offer(name, function(a, b, count, flag)
    if type(count) == "string" then
      count, flag = nil, count
    end
    if flag ~= nil and flag ~= "-i" then
      host.fail('%s: the only flag is "-i", not %s', name, host.describe(flag))
    elseif count == nil then
      return drawEach(a, b, flag ~= nil)
    end
    local results = {}
    host.limitLength(name, host.count(name, "the count", count, 0))
    for i = 1, count do
      results[i] = drawEach(a, b, flag ~= nil)
    end
    return results
  end)
end

offerDistribution("randomNum", function(low, high, whole)
  if whole then
    low, high = math.ceil(low), math.floor(high)
  end
  if low > high then
    host.fail("randomNum: there is no such number from the minimum to the maximum")
  end
  return low + (whole and host.below(high - low + 1) or (high - low) * host.uniform())
end)

offerDistribution("randomNum_normal", function(mean, sd, whole)
  if sd < 0 then
    host.fail("randomNum_normal: the standard deviation must not be negative")
  end
  local radius = math.sqrt(-2 * math.log(host.uniform()))
  local value = mean + sd * radius * math.cos(2 * math.pi * host.uniform())
  return whole and math.floor(value + 0.5) or value
end)

--- Offers name(set [, n [, dim]]), which gives one item without n, and a list with it.
---@param name string
---@param choose fun(size: integer, count: integer): integer[]
local function offerSampling(name, choose)
  host.offer(name, function(set, count, dim)
    local wanted = host.count(name, "the count", count or 1, 0)
    host.limitLength(name, wanted)
    local sample = along(name, set, dim, function(list)
      if #list == 0 then
        host.fail("%s: the set is empty", name)
      end
      return pick(list, choose(#list, wanted))
    end)
    if count == nil and dim ~= 2 then
      return sample[1]
    end
    return sample
  end)
end

offerSampling("randomRoll", function(size, count)
  local places = {}
  for i = 1, count do
    places[i] = host.below(size) + 1
  end
  return places
end)

offerSampling("randomChoose", function(size, count)
  local order, places = permutation((count + size - 1) // size * size), {}
  for i = 1, count do
    places[i] = (order[i] - 1) % size + 1
  end
  return places
end)

--- Numbers the distinct items of a list from 1, and counts each. Equal rows are one item.
---@param list any[]
---@return integer[] levels
---@return integer[] sizes
local function findLevels(list)
  local numbers, levels, sizes = {}, {}, {}
  for i = 1, #list do
    local key = list[i]
    if host.isList(key) and type(key[1]) ~= "table" then
      key = ("%q"):rep(#key, ","):format(table.unpack(key))
    end
    numbers[key] = numbers[key] or #sizes + 1
    levels[i] = numbers[key]
    sizes[levels[i]] = (sizes[levels[i]] or 0) + 1
  end
  return levels, sizes
end

--- Swaps items of `order` until every cell of every factor is within one item of its share.
---@param values integer[] each item's level
---@param sizes integer[]
---@param factors any[][]
---@param order integer[]
local function balance(values, sizes, factors, order)
  local length, cells, unbalanced, allLevels = #order, {}, 0, {}
  for f, factor in ipairs(factors) do
    local levels, levelSizes = findLevels(factor)
    local rows = {}
    for level, levelSize in ipairs(levelSizes) do
      rows[level] = {}
      for value, size in ipairs(sizes) do
        -- Each cell holds its count minus its share, in units of 1 / length.
        rows[level][value] = -levelSize * size
        unbalanced = unbalanced + (levelSize * size >= length and 1 or 0)
      end
    end
    cells[f] = pick(rows, levels)
    table.move(levels, 1, length, #allLevels + 1, allLevels)
  end

  ---@return integer growth of the sum of squares
  local function add(place, sign)
    local value, growth = values[order[place]], 0
    for _, rows in ipairs(cells) do
      local before = rows[place][value]
      local after = before + sign * length
      rows[place][value] = after
      growth = growth + after * after - before * before
      unbalanced = unbalanced + (math.abs(after) >= length and 1 or 0)
        - (math.abs(before) >= length and 1 or 0)
    end
    return growth
  end

  local function swap(i, j)
    local growth = add(i, -1) + add(j, -1)
    order[i], order[j] = order[j], order[i]
    return growth + add(i, 1) + add(j, 1)
  end

  for place = 1, length do
    add(place, 1)
  end
  for _ = 1, 100000 + 200 * length do
    if unbalanced == 0 then
      -- The search favours the orders that are easiest to reach, and edition 1 left it at that.
      if host.edition > 1 then
        host.shuffleBalanced(order, values, allLevels)
      end
      return
    end
    local i, j = host.below(length) + 1, host.below(length) + 1
    -- A rare swap for the worse leads out of dead ends.
    if i ~= j and swap(i, j) > 0 and host.below(10 * length) > 0 then
      swap(i, j)
    end
  end
  host.fail("randomBalance: no order was found that balances all these factors")
end

host.offer("randomBalance", function(value, ...)
  local factors = { ... }
  local dim = type(factors[#factors]) == "number" and table.remove(factors) or nil
  return along("randomBalance", value, dim, function(list)
    local length, repeated = host.isList(factors[1]) and #factors[1] or 0, {}
    for _, factor in ipairs(factors) do
      length = host.isList(factor) and #factor == length and length or 0
    end
    if length == 0 or #list == 0 then
      host.fail("randomBalance takes values, and then factors: lists of one length")
    end
    -- What does not divide evenly is filled with values drawn without replacement.
    local shuffled = pick(list, permutation(#list))
    for i = 1, length do
      repeated[i] = shuffled[(i - 1) % #list + 1]
    end
    local order = permutation(length)
    local values, sizes = findLevels(repeated)
    balance(values, sizes, factors, order)
    return pick(repeated, order)
  end)
end)

host.offer("randomBalancePerms", function(matrix, dim)
  local name = "randomBalancePerms"
  host.transpose(name, host.asList(name, matrix))
  return along(name, matrix, dim or 2, function(lines)
    local size, results = #(lines[1] or {}), {}
    if size == 0 or #lines % size ~= 0 then
      host.fail("%s: %d lines cannot be balanced over %d places: it takes a multiple", name,
        #lines, size)
    end
    local lineOrder = permutation(#lines)
    -- Each group of lines gets a cyclic Latin square with its rows and symbols shuffled.
    for group = 0, #lines - 1, size do
      local rows, symbols = permutation(size), permutation(size)
      for shift = 1, size do
        local line, places = lineOrder[group + shift], {}
        for place = 1, size do
          places[place] = symbols[(rows[place] + shift) % size + 1]
        end
        results[line] = pick(lines[line], places)
      end
    end
    return results
  end)
end)
