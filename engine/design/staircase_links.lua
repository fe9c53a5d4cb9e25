-- An element's `staircase` field: which number of which property it names, and how that is set.

---@class Host
local host = ...
local _ENV = host.environment

---@class Link one entry of an element's `staircase` field, understood
---@field element table
---@field fields table
---@field property string
---@field steps (string|integer)[] into the property: "stop[2].t" has 2 and "t"

local FIELDS = { "what", "target", "setExpr", "setStaircaseExpr", "min", "max" }

---@param element table
---@param format string
---@param ... any
local function refuse(element, format, ...)
  local about = getmetatable(element)
  error(('%s: %s "%s": staircase: '):format(about.where, about.elementType,
    element.name or about.elementType) .. format:format(...), 0)
end

--- An index may be in round brackets, as in MATLAB.
---@param element table
---@param what string
---@return string property
---@return (string|integer)[] steps
local function splitPath(element, what)
  local property, rest = what:match("^([^.%[(]*)(.*)$")
  local steps = {}
  while rest ~= "" do
    local index, afterIndex = rest:match("^[%[(](%d+)[%])](.*)$")
    local name, afterName = rest:match("^%.([%w_]+)(.*)$")
    steps[#steps + 1] = index and math.tointeger(tonumber(index)) or name
      or refuse(element, '"%s" must be a property, or a part of one such as "size[2]"', what)
    rest = afterIndex or afterName
  end
  return property, steps
end

---@param element table
---@param fields any
---@return Link
local function readLink(element, fields)
  if type(fields) ~= "table" or type(fields.what or fields.target) ~= "string" then
    refuse(element, 'write it as { what = "contrast" }')
  end
  for _, key in ipairs(host.sortedKeys(fields)) do
    if not (" " .. table.concat(FIELDS, " ") .. " "):find(" " .. tostring(key) .. " ", 1, true) then
      refuse(element, 'unknown field "%s"%s', key, host.suggest(tostring(key), FIELDS))
    elseif key:find("Expr$") and type(fields[key]) ~= "function" then
      refuse(element, "%s must be a function", key)
    end
  end
  local property, steps = splitPath(element, fields.what or fields.target)
  if type(element.vary) == "table" and element.vary[property] then
    refuse(element, "vary sets %s too, so the staircase's value would never show", property)
  end
  -- From here on it goes by the one of its names that the script has set.
  for _, name in ipairs { host.namesOf(getmetatable(element).elementType, property) } do
    property = element[name] ~= nil and name or property
  end
  return { element = element, fields = fields, property = property, steps = steps }
end

---@param elements table[]
---@return Link[]
function host.linksOf(elements)
  local links = {}
  for _, element in ipairs(elements) do
    local field = element.staircase
    for _, fields in ipairs(host.isList(field) and field or { field }) do
      links[#links + 1] = readLink(element, fields)
    end
  end
  return links
end

--- What a link sets its property to for a staircase's value.
---@param link Link
---@param val any
---@return any
local function targetOf(link, val)
  local target = val
  if link.fields.setExpr then
    target = link.fields.setExpr(host.clone(val))
  elseif type(val) == "table" then
    target = val[(link.fields.what or link.fields.target):match("^[%w_]*")]
  end
  if target == nil then
    refuse(link.element, link.fields.setExpr and "setExpr returned nothing"
      or "the staircase has no stimulus of that name, so it needs a setExpr")
  end
  return target
end

---@param value any
---@return any
local function bare(value)
  return type(value) == "table" and getmetatable(value) and value.value or value
end

--- The metatable of a quantity, or the one that all the items of a list have.
---@param value any
---@return table?
local function unitOf(value)
  if not host.isList(value) then
    return type(value) == "table" and getmetatable(value) or nil
  end
  for _, item in ipairs(value) do
    if unitOf(item) ~= unitOf(value[1]) then
      return nil
    end
  end
  return unitOf(value[1])
end

--- A bare number takes the unit of the value that it replaces.
---@param target any
---@param unit table?
---@return any
local function inUnit(target, unit)
  local hasUnit = type(target) == "table" and getmetatable(target)
  return unit and not hasUnit and setmetatable({ value = target }, unit) or target
end

---@param link Link
---@return any
local function givenOf(link)
  local given = link.element[link.property]
  if link.steps[1] and given == nil then
    return host.defaultOf(getmetatable(link.element).elementType, link.property)
      or link.property == "contrastMult" and 1 or nil
  end
  return given
end

--- Is this a point of the presentation area, and `target` in the same terms? Limits in px say that
--- px are meant. In edition 1 they always were.
---@param link Link
---@param given any
---@param target any
---@return boolean
local function isInArea(link, given, target)
  local function isInPx(limit) return unitOf(limit) ~= nil and not limit.inArea end
  return host.edition > 1 and type(given) == "table" and given.inArea ~= nil and not unitOf(target)
    and not isInPx(link.fields.min) and not isInPx(link.fields.max)
end

--- A copy of a list, or the list that a number or a colour's name is short for.
---@param link Link
---@param given any
---@param depth integer
---@return any
local function itemsOf(link, given, depth)
  local items = host.clone(bare(given))
  if type(items) == "string" or type(items) == "number" and host.edition > 1 then
    items = host.spellOut(getmetatable(link.element).elementType, link.property, items, depth > 1,
      link.element.addDisplay)
  end
  return type(items) == "number" and { items, items } or items
end

--- A copy of `given` with `target` at the end of the link's steps, from step `depth` on.
---@param link Link
---@param given any
---@param depth integer
---@param target any
---@return any
local function replace(link, given, depth, target)
  local step = link.steps[depth]
  if isInArea(link, given, target) then
    return host.inArea(replace(link, given.inArea, depth, target))
  elseif step == nil then
    return inUnit(target, unitOf(given))
  end
  local isCue = link.property == "start" or link.property == "stop"
  local whole, unit = itemsOf(link, given, depth), type(given) == "table" and getmetatable(given)
  local isName = type(step) == "string"
  local fits = type(whole) == "table" and (whole[isName and 1 or step] == nil) == isName
  if not fits and isCue then
    refuse(link.element, 'there is no such cue; of several, name one, as in "%s[1].%s"',
      link.property, link.steps[#link.steps])
  elseif not fits then
    refuse(link.element, "%s has no %s %s; give it a value", link.property,
      isName and "field" or "item", step)
  end
  local item = replace(link, whole[step], depth + 1, target)
  whole[step] = unit and not host.isList(item) and unitOf(item) == unit and bare(item) or item
  return unit and setmetatable({ value = whole }, unit) or whole
end

--- The unit that a bare target takes: that of the innermost part on its way that has one.
---@param link Link
---@param target any
---@return string
local function unitNameOf(link, target)
  local part = givenOf(link)
  local unit = unitOf(part)
  for depth = 1, #link.steps + 1 do
    if isInArea(link, part, target) then
      return "pa"
    end
    unit = unitOf(part) or unit
    part = type(bare(part)) == "table" and bare(part)[link.steps[depth]] or nil
  end
  unit = not host.isList(target) and unitOf(target) or unit
  return unit and host.units[unit.unit] or "deg"
end

--- Limits are compared as they stand, so one in another unit would limit the wrong thing.
---@param link Link
---@param name "min"|"max"
---@param target any
---@return any
local function limitOf(link, name, target)
  local limit = link.fields[name]
  local unit, own = unitOf(limit), unitNameOf(link, target)
  if unit and own == "pa" then
    return limit.inArea
  elseif unit and host.units[unit.unit] ~= own then
    refuse(link.element, "%s must be in the unit that %s is set in", name, link.property)
  end
  return bare(limit)
end

---@param link Link
---@param val any
---@return boolean
local function isWithinLimits(link, val)
  local target = targetOf(link, val)
  local low = limitOf(link, "min", target) or -math.huge
  local high = limitOf(link, "max", target) or math.huge
  target = bare(target)
  for i, number in ipairs(type(target) == "table" and target or { target }) do
    local least = type(low) == "table" and low[i] or low
    local most = type(high) == "table" and high[i] or high
    if type(number) ~= "number" or type(least) ~= "number" or type(most) ~= "number" then
      refuse(link.element, "min, max and what they limit must be numbers, or lists of one length")
    elseif number < least - 1e-12 or number > most + 1e-12 then
      return false
    end
  end
  return true
end

--- The test of a staircase's value against the links' limits, if they have any.
---@param links Link[]
---@return (fun(val: any): boolean)?
function host.limitsOf(links)
  local limited = {}
  for _, link in ipairs(links) do
    limited[#limited + 1] = (link.fields.min or link.fields.max) and link or nil
  end
  return limited[1] and function(val)
    for _, link in ipairs(limited) do
      if not isWithinLimits(link, val) then
        return false
      end
    end
    return true
  end
end

--- Sets the links' properties from the staircase's value, which is nil if the limits allow none.
---@param links Link[]
---@param proposed any
---@return any val that the staircase goes on from
function host.setLinks(links, proposed)
  if proposed == nil then
    refuse(links[1].element, "no value that the staircase can take now is within min and max")
  end
  local val = proposed
  for _, link in ipairs(links) do
    local target = targetOf(link, proposed)
    link.element[link.property] = replace(link, givenOf(link), 1, target)
    if link.fields.setStaircaseExpr then
      val = link.fields.setStaircaseExpr(host.clone(target))
    end
    if type(val) ~= type(proposed) or val ~= val then
      refuse(link.element, "setStaircaseExpr must return a value like the staircase's")
    end
  end
  return val
end
