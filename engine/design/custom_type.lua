-- Checks what a file in types/ returns, and describes it to custom_type.c.

---@class Host
local host = ...
local _ENV = host.environment

local FIELDS = {
  help = "string", properties = "table", records = "table", shader = "string", textures = "table",
  maxItems = "number", endsOnItsOwn = "boolean", sleepable = "boolean", usesPointer = "boolean",
  open = "function", open1 = "function", open2 = "function", open3 = "function",
  runFrame = "function", onInput = "function", simulate = "function", close = "function",
  catch = "function",
}
local PROPERTY_FIELDS = { kind = "string", default = true, range = "string", choices = "table",
  many = "boolean", required = "boolean", adjustable = "boolean", help = "string" }

--- Whether a property of each kind can have a range.
local KINDS = { number = true, integer = true, distance = true, time = true, frequency = true,
  point = true, size = true, color = false, boolean = false, text = false, choice = false,
  file = false, key = false, any = false }
local RANGES = { positive = true, notNegative = true, fraction = true, oneOrMore = true }
local UNIFORM_WIDTHS = { float = 1, int = 1, bool = 1, vec2 = 2, vec3 = 3, vec4 = 4, mat2 = 4,
  mat3 = 9, mat4 = 16 }

---@param subject string
---@param what string
---@param word any
---@param known table<string, any>
local function checkKnown(subject, what, word, known)
  if known[word] == nil then
    local names = host.sortedKeys(known)
    local hint = host.suggest(tostring(word), names)
    host.fail('%sunknown %s "%s"%s', subject, what, word,
      hint ~= "" and hint or "; there are " .. table.concat(names, ", "))
  end
end

---@param subject string
---@param object table
---@param fields table<string, string|true>
local function checkFields(subject, object, fields)
  for _, key in ipairs(host.sortedKeys(object)) do
    checkKnown(subject, "field", key, fields)
    if fields[key] ~= true and type(object[key]) ~= fields[key] then
      host.fail("%s%s must be a %s, not %s", subject, key, fields[key], host.describe(object[key]))
    end
  end
end

--- The Lua that gives `value`.
---@param value any
---@return string
local function written(value)
  local unit = type(value) == "table" and getmetatable(value) and getmetatable(value).unit
  if unit then
    return ("%s(%s)"):format(host.units[unit], written(value.value))
  elseif type(value) == "table" then
    local parts = {}
    for i, key in ipairs(host.sortedKeys(value)) do
      parts[i] = (key == i and "" or ("[%q] = "):format(key)) .. written(value[key])
    end
    return "{ " .. table.concat(parts, ", ") .. " }"
  elseif value ~= value then
    return "NaN"
  elseif type(value) == "function" then
    host.fail("a property's default cannot be a function")
  elseif type(value) == "number" and tonumber(tostring(value)) == value then
    return tostring(value)
  end
  return ("%q"):format(value)
end

---@param what string
---@param name any
local function checkName(what, name)
  if type(name) ~= "string" or not name:find("^[%a_][%w_]*$") then
    host.fail("each of the %s needs a name: write %s = { name = ... }", what, what)
  elseif host.coreNames[name] then
    host.fail('"%s" is one of stimrig\'s own properties or records; choose another name', name)
  end
end

---@param name string
---@param given any
---@return table
local function describeProperty(name, given)
  local subject = ("property %s: "):format(name)
  checkName("properties", name)
  if type(given) ~= "table" or not given.kind then
    host.fail('%swrite { kind = "number", default = 1 }, or the like', subject)
  end
  checkFields(subject, given, PROPERTY_FIELDS)
  checkKnown(subject, "kind", given.kind, KINDS)
  if given.range then
    checkKnown(subject, "range", given.range, RANGES)
  end
  if given.range and not KINDS[given.kind] then
    host.fail("%sa %s can have no range", subject, given.kind)
  elseif (given.kind == "choice") ~= (given.choices ~= nil and given.choices[1] ~= nil) then
    host.fail('%skind = "choice" and a list of choices go together', subject)
  elseif given.adjustable and given.kind == "file" then
    host.fail("%sa file cannot be adjustable", subject)
  end
  local property = host.clone(given)
  for _, choice in next, given.choices or {} do
    if type(choice) ~= "string" then
      host.fail("%seach choice must be text", subject)
    end
  end
  property.name, property.help, property.default = name, given.help or "", nil
  property.initial = given.default ~= nil and written(given.default) or nil
  return property
end

---@param fileName string
---@param definition table
---@return table[] uniforms
---@return table? shader as the option of that name has it
local function describeShader(fileName, definition)
  if not definition.shader then
    return {}, definition.textures and host.fail("textures are for a shader, and it has none")
  end
  local source, name = host.readScript(fileName:match("^.*/") .. definition.shader)
  if not source then
    error("shader: " .. name, 0)
  end
  local uniforms, zeros, total = {}, {}, 0
  source = source:gsub("/%*.-%*/", " "):gsub("//[^\n]*", "")
  for kind, names in source:gmatch("%f[%w_]uniform%s+([%w_]+)%s+([^;]+);") do
    for uniform, length in names:gmatch("([%a_][%w_]*)%s*%[?%s*(%d*)") do
      if kind ~= "sampler2D" then
        checkKnown(name .. ": ", "type of uniform", kind, UNIFORM_WIDTHS)
        local width, count = UNIFORM_WIDTHS[kind], tonumber(length) or 1
        total = total + width * count
        if total > host.mostUniformNumbers then
          host.fail("%s: its uniforms can hold %d numbers in all", name, host.mostUniformNumbers)
        end
        uniforms[#uniforms + 1] = { name = uniform, width = width, count = width * count }
        zeros[uniform] = host.globals.rep(0, width * count)
      end
    end
  end
  table.sort(uniforms, function(a, b) return a.name < b.name end)
  return uniforms, { fileName = name, uniforms = zeros, textures = definition.textures }
end

---@param source string
---@return string
local function withoutComments(source)
  return (source:gsub("%-%-[^\n]*", ""))
end

--- The fields of `this` that the code sets.
---@param source string
---@return table<string, boolean>
local function assignedNames(source)
  local names = {}
  for targets in source:gmatch("%f[%w_](this%.[%w_.,%s]*)=[^=]") do
    for name in targets:gmatch("this%.([%a_][%w_]*)%f[%s,\0]") do
      names[name] = true
    end
  end
  return names
end

--- The same, with what it or its modules may set under another name for `this`.
---@return table<string, boolean>
local function namesSetAnywhere()
  local names = {}
  for _, source in next, host.sources do
    source = withoutComments(source)
    for name in next, assignedNames(source) do
      names[name] = true
    end
    for name in source:gmatch("%.([%a_][%w_]*)%s*=[^=]") do
      names[name] = true
    end
  end
  return names
end

--- In edition 1, a quick type takes every unit of length for a distance.
---@param name string
---@param source string
---@return boolean
local function isFrequency(name, source)
  local lower = name:lower()
  return host.edition > 1 and (lower:find("freqs?$") or lower:find("frequency$")
    or lower:find("frequencies$")
    or source:find("deg2px%s*%(%s*this%." .. name .. "%s*,%s*%-1%s*%)")) ~= nil
end

--- A quick type's properties are the names that it takes from `this`. Those it sets are records.
---@param source string
---@param declaration table
local function inferMembers(source, declaration)
  local names, isUniform = assignedNames(source), {}
  for name in source:gmatch("%f[%w_]this%.([%a_][%w_]*)") do
    names[name] = names[name] or false
  end
  for _, uniform in ipairs(declaration.uniforms) do
    names[uniform.name], isUniform[uniform.name] = names[uniform.name] or false, true
  end
  for _, name in ipairs(host.sortedKeys(names)) do
    if not host.coreNames[name] then
      table.insert(declaration.properties, { name = name, kind = "any", adjustable = true,
        isAssigned = names[name], isOnlyRead = not names[name] and not isUniform[name],
        isFrequency = isFrequency(name, source), help = "Its code reads this." .. name })
      if names[name] and declaration.infersRecords then
        table.insert(declaration.records,
          { name = name, isAssigned = true, help = "Its code sets this." .. name })
      end
    end
  end
end

---@param f function?
---@param line integer
---@return boolean
local function spansLine(f, line)
  if not f then
    return false
  end
  local first, last = host.linesOf(f)
  return first <= line and line <= last
end

---@param code string
---@param names table<string, boolean>
---@return boolean
local function mentions(code, names)
  for name in code:gmatch("[%a_][%w_]*") do
    if names[name] then
      return true
    end
  end
  return false
end

--- The variables and fields that input may change: those that onInput sets, the fields that a
--- helper sets, and all that runFrame sets if it uses one of those.
---@param fileName string
---@param definition table
---@return table<string, boolean>
local function namesSetByInput(fileName, definition)
  local texts, line = { onInput = "", runFrame = "", helpers = "" }, 0
  for text in withoutComments(host.sources[fileName]):gmatch("[^\n]*") do
    line = line + 1
    local part = "helpers"
    for _, stage in ipairs { "open", "open1", "open2", "open3", "close", "runFrame", "onInput" } do
      part = spansLine(definition[stage], line) and stage or part
    end
    texts[part] = (texts[part] or "") .. text .. "\n"
  end
  local names = {}
  local function add(text, ...)
    for _, pattern in ipairs { ... } do
      for name in text:gmatch(pattern) do
        names[name] = name ~= "t" and name ~= "frame"
      end
    end
  end
  local settings = { "([%a_][%w_]*)%s*=[^=]", "([%a_][%w_]*)%b[]%s*=[^=]", "this%.([%w_]+)%s*," }
  add(texts.onInput, "insert%s*%(%s*([%w_]+)%s*,", table.unpack(settings))
  add(texts.helpers, "%.([%a_][%w_]*)%s*=[^=]")
  if mentions(texts.runFrame, names) then
    add(texts.runFrame, settings[1])
  end
  return names
end

--- Whether what follows this code depends on an `if` that tests one of the names, on each side of
--- every `or`.
---@param code string
---@param names table<string, boolean>
---@return boolean
local function lastTestNeeds(code, names)
  local test, body = code:match(".*if%f[^%w_](.-)%f[%w_]then%f[^%w_](.*)")
  if not test or body:find("%f[%w_]end%f[^%w_]") and not body:find("%f[%w_]return%f[^%w_]") then
    return false
  end
  for side in (test .. " or "):gmatch("(.-)%f[%w_]or%f[^%w_]") do
    if not mentions(side, names) then
      return false
    end
  end
  return true
end

--- Whether it may end with no input: some `finish` stands outside its onInput, and does not wait
--- for what that sets.
---@param fileName string
---@param definition table
---@return boolean
local function finishesUnaided(fileName, definition)
  if not (definition.endsOnItsOwn and definition.runFrame) then
    return false
  end
  local setByInput = namesSetByInput(fileName, definition)
  for name, source in next, host.sources do
    source = withoutComments(source)
    for at in source:gmatch("()%f[%w_]finish%f[^%w_]") do
      local before = source:sub(1, at - 1)
      local line = select(2, before:gsub("\n", "")) + 1
      local isInOnInput = name == fileName and spansLine(definition.onInput, line)
        and not spansLine(definition.runFrame, line)
      if not isInOnInput and not lastTestNeeds(before, setByInput) then
        return true
      end
    end
  end
  return false
end

---@param definition any
local function checkDefinition(definition)
  if type(definition) ~= "table" then
    host.fail("it must end with return { ... }; `stimrig new type` writes one to start from")
  end
  checkFields("", definition, FIELDS)
  if definition.maxItems and host.count("the type", "maxItems", definition.maxItems, 1)
    > host.sceneCapacity then
    host.fail("maxItems can be at most %d", host.sceneCapacity)
  end
  if not definition.onInput and (definition.simulate or definition.usesPointer) then
    host.fail("%s needs an onInput", definition.simulate and "simulate" or "usesPointer")
  end
  if definition.shader and not definition.runFrame and definition.properties
    and not definition.properties.size then
    host.fail("a shader needs something to paint: a runFrame that draws, or a property size")
  end
end

---@param fileName string
---@return table
function host.hooks.declare(fileName)
  local definition = host.runType(fileName)
  checkDefinition(definition)
  local source = withoutComments(host.sources[fileName])
  local declaration = {
    help = definition.help or ("From " .. fileName), maxItems = definition.maxItems,
    endsOnItsOwn = definition.endsOnItsOwn, sleepable = definition.sleepable ~= false,
    isVisual = (definition.runFrame or definition.shader) ~= nil,
    takesInput = definition.onInput ~= nil, responds = definition.simulate ~= nil,
    usesPointer = definition.usesPointer, isQuick = not definition.properties,
    infersRecords = not definition.properties and not definition.records,
    properties = {}, records = {}, assigned = namesSetAnywhere(),
    -- In edition 1, no type that only watches input keeps its trial going.
    finishesUnaided = host.edition > 1 and finishesUnaided(fileName, definition),
  }
  declaration.uniforms, declaration.shader = describeShader(fileName, definition)
  if declaration.isQuick then
    local paintsSize = definition.shader and not definition.runFrame
    inferMembers(source .. (paintsSize and "\nthis.size" or ""), declaration)
  end
  for i, name in ipairs(host.sortedKeys(definition.properties or {})) do
    declaration.properties[i] = describeProperty(name, definition.properties[name])
  end
  for i, name in ipairs(host.sortedKeys(definition.records or {})) do
    checkName("records", name)
    declaration.records[i] = { name = name, help = tostring(definition.records[name]) }
  end
  return declaration
end
