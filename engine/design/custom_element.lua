-- Runs one element of a custom type, and gives its code what that may call.
-- custom_state.c and the files beside it add their functions to `host`.

---@class Host
---@field draw table<string, fun(fields: table)>
---@field setUniforms fun(numbers: number[])
---@field mostUniformNumbers integer
---@field sceneCapacity integer
---@field textureOfPixels fun(fields: table, pixel: fun(x: number, y: number): ...): stimrig.Texture
---@field textureOfStrokes fun(fields: table, paint: function): stimrig.Texture
---@field textureOfFile fun(fields: any): stimrig.Texture
---@field textureOfText fun(fields: table): stimrig.Texture
---@field share fun(key: string|number, value: any): boolean, any whether it is known; a copy
---@field withStream fun(key: string, f: function): any
---@field linesOf fun(f: function): integer, integer
---@field finish fun()
---@field respond fun(response: any)
---@field act fun(event: table)
local host = ...
local _ENV = host.environment
local globals, hooks = host.globals, host.hooks

local range, deg2px = globals.range, globals.deg2px

local MOST_WARNINGS = 10

--- What stimrig keeps in `this`, and the type's code can only read.
---@type table<string, boolean>
host.coreNames = {}
for name in ([[name position rotation alpha depth flipHorz flipVert addDisplay t frame isStarting
  isEnding isWaking isSleeping isAdjusted prev ran startTime endTime duration]]):gmatch("%S+") do
  host.coreNames[name] = true
end

local definition, declaration, fileName

--- In edition 1, `isAdjusted` has nil for a property that nothing can change.
local UNCHANGED = host.edition > 1 and { __index = function() return false end } or nil

---@type table<string, any>
local core = { isAdjusted = setmetatable({}, UNCHANGED), prev = {} }
local this = setmetatable({}, {
  __index = core,
  __newindex = function(object, name, value)
    if host.coreNames[name] then
      host.fail("this.%s is stimrig's, and can only be read", name)
    end
    rawset(object, name, value)
  end,
})

---@type string? which of the type's functions is running
local stage

---@param name string
---@param ... any
---@return any
local function call(name, ...)
  stage = name:match("^open") or name
  local result = definition[name] and definition[name](this, ...)
  stage = nil
  return result
end

--- Makes a function that works only inside some of the type's.
---@param name string
---@param stages string
---@param f function
---@return function
local function only(name, stages, f)
  return host.wrap(function(...)
    if not (stage and stages:find(stage, 1, true)) then
      host.fail("%s works only inside %s", name, stages)
    end
    return f(...)
  end)
end

---@param name string
---@param stages string
---@param f function
local function offer(name, stages, f)
  host.offered[name] = true
  rawset(globals, name, only(name, stages, f))
end

--- A table on which a misspelt name is an error. `optional` names may be nil.
---@param name string
---@param fields table
---@param optional table<string, boolean>?
---@return table
local function strict(name, fields, optional)
  return setmetatable(fields, { __index = function(_, key)
    if not (optional and optional[key]) then
      host.fail("there is no %s.%s%s", name, key,
        host.suggest(tostring(key), host.sortedKeys(fields)))
    end
  end })
end

local draw = {}
for name, f in next, host.draw do
  draw[name] = only("draw." .. name, "runFrame or paint", f)
end
rawset(globals, "draw", strict("draw", draw))

---@param rows any
---@return table
local function textureOfRows(rows)
  if not host.isList(rows) or not host.isList(rows[1]) or #rows[1] == 0 then
    host.fail("makeTexture: pixels must be a list of rows, or a function(x, y)")
  end
  local width, height = #rows[1], #rows
  for i, row in ipairs(rows) do
    if type(row) ~= "table" or #row ~= width then
      host.fail("makeTexture: row %d does not have %d pixels, as the first has", i, width)
    end
  end
  return host.textureOfPixels({ size = { width, height } }, function(x, y)
    local pixel = rows[y + (height + 1) / 2][x + (width + 1) / 2]
    if type(pixel) == "table" then
      return table.unpack(pixel)
    end
    return pixel
  end)
end

offer("makeTexture", "open or paint", function(given)
  if type(given) ~= "table" or not (given.pixels or given.paint) then
    return host.textureOfFile(given)
  end
  local others = {}
  for key, value in next, given do
    others[key] = value
  end
  others[given.pixels and "pixels" or "paint"] = nil
  if type(given.pixels) == "function" then
    return host.textureOfPixels(others, given.pixels)
  elseif given.pixels and next(others) then
    host.fail("makeTexture: rows of pixels take no %s", (globals.next(others)))
  elseif given.pixels then
    return textureOfRows(given.pixels)
  elseif type(given.paint) ~= "function" then
    host.fail("makeTexture: paint must be a function that draws")
  end
  local outer = stage
  stage = "paint"
  local texture = host.textureOfStrokes(others, given.paint)
  stage = outer
  return texture
end)

offer("makeText", "open or paint", host.textureOfText)

offer("makeFont", "open or paint", function(given)
  if type(given) ~= "table" then
    host.fail("makeFont takes one table: write makeFont { fontSize = 30 }")
  end
  local glyphs, look = {}, host.clone(given)
  look.characters = nil
  local codes = given.characters and { utf8.codepoint(given.characters, 1, -1) }
  for _, code in ipairs(codes or range(32, 126)) do
    look.text = utf8.char(code)
    glyphs[code] = glyphs[code] or host.textureOfText(look)
  end
  -- A space at the end of a line has no width.
  if glyphs[32] then
    look.text = "x x"
    local spaced = host.textureOfText(look).width
    look.text = "xx"
    glyphs[32].width = spaced - host.textureOfText(look).width
  end
  return { glyphs = glyphs }
end)

local SHARES = { left = 0, center = 0.5, right = 1 }
local TEXT_FIELDS = { text = true, font = true, position = true, color = true, alignment = true }

draw.text = only("draw.text", "runFrame or paint", function(given)
  ---@type any
  local glyphs = type(given) == "table" and type(given.font) == "table" and given.font.glyphs
  if not glyphs or given.text == nil or not SHARES[given.alignment or "center"] then
    host.fail('draw.text needs text and a font from makeFont; '
      .. 'alignment is "left", "center" or "right"')
  end
  for key in next, given do
    if not TEXT_FIELDS[key] then
      host.fail('draw.text: unknown field "%s"%s', key,
        host.suggest(tostring(key), host.sortedKeys(TEXT_FIELDS)))
    end
  end
  local text, width = tostring(given.text), 0
  for _, code in utf8.codes(text) do
    if not glyphs[code] then
      host.fail('draw.text: add "%s" to the characters of makeFont', utf8.char(code))
    end
    width = width + glyphs[code].width
  end
  local x, y = table.unpack(given.position or { 0, 0 })
  local glyph = { position = { 0, y }, color = given.color }
  x = x - width * SHARES[given.alignment or "center"]
  for _, code in utf8.codes(text) do
    glyph.texture, glyph.position[1] = glyphs[code], x + glyphs[code].width / 2
    host.draw.texture(glyph)
    x = x + glyphs[code].width
  end
end)

---@type string[], table<string, boolean>
local warnings, warned = {}, {}

---@param message any
local function warn(message)
  local where = host.where()
  if not warned[where] and #warnings < MOST_WARNINGS then
    warned[where], warnings[#warnings + 1] = true, where .. ": " .. tostring(message)
  end
end

host.offer("warning", warn)

---@param value any that has been copied, and so does not hold itself
---@return boolean
local function holdsFunction(value)
  if type(value) == "table" then
    for _, item in next, value do
      if holdsFunction(item) then
        return true
      end
    end
  end
  return type(value) == "function"
end

offer("shared", "open", function(key, make)
  if type(key) ~= "string" and type(key) ~= "number" or type(make) ~= "function" then
    host.fail("shared takes a key, which is text or a number, and a function")
  end
  local isKnown, value = host.share(key)
  if isKnown then
    return value
  end
  -- A texture belongs to one element, so none can be made in there.
  stage = "shared"
  value = host.withStream(fileName .. " " .. key, make)
  stage = "open"
  local _, copy = host.share(key, value)
  if holdsFunction(value) then
    warn("shared keeps only plain data, so a function in it becomes nil; require it instead")
  end
  return copy
end)

offer("finish", "runFrame or onInput", function()
  if not declaration.endsOnItsOwn then
    host.fail("finish needs endsOnItsOwn = true in the type")
  end
  host.finish()
end)

offer("respond", "onInput", function(response)
  if not declaration.responds then
    host.fail("a type that responds needs a simulate function, so that it can be rehearsed")
  elseif response == nil or type(response) == "function" then
    host.fail("respond takes a number, text, true, false or a list")
  end
  host.respond(response)
end)

---@param name string
---@return any
function host.runType(name)
  local text, failure = host.readScript(name)
  local result = host.run(text or error(failure, 0), name)
  hooks.reportGlobals()
  return result
end

---@param around table
local function setSurroundings(around)
  local rate = 1 / around.period
  globals.trial = strict("trial", { n = around.n, label = around.label,
    info = around.trialInfo or {}, backColor = around.backColor })
  globals.experiment = strict("experiment", { name = around.name,
    info = around.experimentInfo or {}, frameRate = rate, frameInterval = around.period })
  globals.screen = strict("screen", { windowSize = around.windowSize, refreshRate = rate,
    refreshInterval = around.period, heightCm = host.screen.heightCm,
    distanceCm = host.screen.distanceCm })
end

--- Leaves out the core properties under whose names the type keeps state of its own.
---@param values table<string, any>?
---@return table<string, any>?
local function withoutOwnState(values)
  for name in next, values and declaration.assigned or {} do
    if values and not host.coreNames[name] then
      values[name] = nil
    end
  end
  return values
end

--- The values that came from outside, as they were before the type's code could change them.
---@type table<string, any>
local received = {}

---@param given table
---@return string[]
function hooks.open(given)
  fileName, declaration = given.fileName, given.declaration
  definition = host.runType(fileName)
  setSurroundings(given.surroundings)
  for name, value in next, given.own or {} do
    this[name], received[name] = value, host.clone(value)
  end
  for name, value in next, withoutOwnState(given.core) or {} do
    core[name], received[name] = value, host.clone(value)
  end
  for _, name in ipairs { "open1", "open2", "open3", "open" } do
    call(name)
  end
  if declaration.shader and not definition.runFrame then
    function definition.runFrame()
      local size = this.size or host.fail("size must be set")
      host.draw.rectangle { size = declaration.isQuick and deg2px(size) or size }
    end
  end
  local early = warnings
  warnings = {}
  return early
end

---@param a any
---@param b any
---@return boolean
local function same(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then
    return a == b
  end
  for key, item in next, a do
    if not same(item, b[key]) then
      return false
    end
  end
  return #a == #b
end

---@param values table<string, any>?
---@param holder table
local function receive(values, holder)
  for name, value in next, values or {} do
    core.isAdjusted[name] = not same(value, received[name])
    if core.isAdjusted[name] then
      core.prev[name], received[name], holder[name] = holder[name], host.clone(value), value
    end
  end
end

--- A colour gives a vec3 its first three numbers.
---@param value any
---@param width integer
---@param numbers number[]
local function flatten(value, width, numbers)
  if type(value) == "table" then
    local isColor = width == 3 and #value == 4 and type(value[1]) == "number"
    for i = 1, isColor and 3 or #value do
      flatten(value[i], width, numbers)
    end
  elseif type(value) == "number" or type(value) == "boolean" then
    numbers[#numbers + 1] = value == true and 1 or value or 0
  end
end

local function sendUniforms()
  local numbers = {}
  for _, uniform in ipairs(declaration.uniforms) do
    local before = #numbers
    flatten(this[uniform.name], uniform.width, numbers)
    if #numbers - before ~= uniform.count then
      host.fail("the uniform %s takes %d number%s, and this.%s has %d", uniform.name,
        uniform.count, uniform.count == 1 and "" or "s", uniform.name, #numbers - before)
    end
  end
  host.setUniforms(numbers)
end

---@param now table
---@param isEnding boolean
local function runFrame(now, isEnding)
  core.isStarting = core.frame == nil or now.isWaking or false
  core.frame, core.t, core.isEnding = now.frame, now.t, isEnding
  core.isWaking, core.isSleeping = now.isWaking or false, now.isSleeping or false
  call("runFrame")
end

---@param now table
function hooks.tick(now)
  receive(now.own, this)
  receive(withoutOwnState(now.core), core)
  core.startTime = now.startTime
  runFrame(now, now.isSleeping)
  if declaration.shader and not now.isSleeping then
    sendUniforms()
  end
end

local EVENT_FIELDS = { key = true, text = true, button = true, clicks = true, x = true, y = true }

---@param event table
function hooks.input(event)
  call("onInput", strict("event", event, EVENT_FIELDS))
end

local RELEASES = { keyDown = "keyUp", mouseDown = "mouseUp", buttonDown = "buttonUp" }

--- A press is let go at once, unless the list does that later. The engine lets go of the last.
---@param wanted any
function hooks.simulate(wanted)
  local events = call("simulate", wanted) or {}
  if type(events) ~= "table" then
    host.fail("simulate must return an event, a list of events, or nil")
  end
  events = events.kind and { events } or events
  for i, event in ipairs(events) do
    host.act(event)
    local release = i < #events and RELEASES[event.kind]
    for later = i + 1, #events do
      local other = events[later]
      release = not (other.kind == release and other.key == event.key) and release
    end
    if release then
      host.act { kind = release, key = event.key, button = event.button }
    end
  end
end

--- A quick type's `this` also holds its working state, so its tables are kept only if reported.
---@param reported table<string, boolean>
---@return table<string, any>
local function takeRecords(reported)
  local records = {}
  for _, record in ipairs(declaration.records) do
    local value = rawget(this, record.name)
    local isPlain = type(value) == "number" or type(value) == "boolean"
      or type(value) == "string" and utf8.len(value)
    if isPlain or value ~= nil and (reported[record.name] or not declaration.infersRecords) then
      local isCopied, failure = pcall(host.copy, value)
      if not isCopied or type(value) == "function" then
        host.fail("this.%s cannot be recorded: %s", record.name,
          isCopied and "it is a function" or failure)
      end
      records[record.name] = value
    end
  end
  return records
end

---@param ending table
---@return table
function hooks.close(ending)
  core.isAdjusted = setmetatable({}, UNCHANGED)
  if ending.endsNow and ending.hasFinished then
    -- Code that has finished may have used up what it draws, and this call shows nothing.
    local isWell, message = pcall(runFrame, ending, true)
    if not isWell then
      warnings[#warnings + 1] = tostring(message) .. ", in the call with isEnding after finish(); "
        .. "let runFrame return if this.isEnding"
    end
  elseif ending.endsNow then
    runFrame(ending, true)
  end
  core.ran = ending.ran
  if ending.ran then
    core.startTime, core.duration = ending.startTime, ending.duration
    core.endTime = ending.startTime + ending.duration
  end
  call("close")
  return { records = takeRecords(ending.reported or {}), warnings = warnings }
end

---@param message string
function hooks.catch(message)
  if definition then
    call("catch", message)
  end
end
