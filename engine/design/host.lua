-- What our own Lua modules share. Each is handed `host`, which scripts never see.
-- script_host.c gives the fields declared here, and the modules add theirs.

---@class Definition
---@field where string
---@field given any[] names, each followed by its copied value
---@field type string? of an element
---@field label (string|integer)? of a trial
---@field partial boolean?
---@field isBuilt boolean? it stands in for a trial that a function builds

---@class Host
---@field types string[]
---@field units string[]
---@field templates string the element library's Lua
---@field participant string
---@field edition integer the rules that the run keeps: see edition.h
---@field hooks table<string, any> what C calls
---@field where fun(): string the file and line in the bundle that is running
---@field wrap fun(f: function): function
---@field error fun(message: string) reports a mistake, and lets the script go on
---@field warn fun(message: string)
---@field print fun(line: string)
---@field suggest fun(word: string, names: string[]): string
---@field readScript fun(name: string): string?, string, boolean text; name or error; found
---@field readTable fun(name: string, options: table?): table[]
---@field files fun(): string[]
---@field lower fun(text: string): string
---@field uniform fun(): number
---@field below fun(count: integer): integer
---@field reseed fun(seed: integer)
---@field degToPx fun(deg: number): number
---@field pxToDeg fun(px: number): number
---@field copy fun(value: any): lightuserdata
---@field defineTrial fun(trial: Definition): lightuserdata
---@field defineLate fun(trial: Definition): lightuserdata one that is checked when it is needed
---@field defineOwnTrials fun(opening: Definition, notice: Definition)
---@field defineExperiment fun(experiment: Definition): table the start form's answers
---@field defineScreen fun(screen: Definition)
---@field appendToPlan fun(trial: lightuserdata)
---@field appendToOrder fun(trial: lightuserdata)
---@field setOpen fun(isOpen: boolean, expected: lightuserdata?) whether results are awaited
---@field setBuildersText fun(text: string)
---@field doubtField fun(name: string): string? a suggestion, if no element type has the name
---@field isRehearsal fun(): boolean
---@field followsRepeats fun(): boolean
---@field needsAnswers boolean whether the participant is a real one
---@field screen { widthPx: integer, heightPx: integer, heightCm: number, distanceCm: number }
---@field initial fun(kind: string, property: string): (string|false)? a default, as Lua
---@field namesOf fun(kind: string, property: string): string?, string? its name and its alias
---@field spellOut fun(kind: string, property: string, value: any, isItem: boolean, adds: any): any
---@field shuffleLimited fun(order: integer[], levels: integer[], most: integer): string in place
---@field shuffleBalanced fun(order: integer[], values: integer[], levels: integer[]) in place
---@field isMessage fun(trial: lightuserdata): boolean
---@field renewTime fun() the limit of processor time starts afresh
---@field allowForTrial fun() adds the time that it takes to define one
---@field staircaseTypes string[]
---@field startStaircase fun(staircase: Definition): lightuserdata?, table its records
---@field proposeValue fun(staircase: lightuserdata, allows: function?): any
---@field updateStaircase fun(it: lightuserdata, allows: function?, val: any, ok: boolean): table
---@field warnIfPossible fun(message: string) does nothing during a trial
---@field mayPrompt fun(): boolean
---@field readLine fun(): string?
---@field say fun(line: string)
---@field variable fun(name: string, ...): boolean?, any
local host = ...

-- A script may reuse any global's name, so our modules have an environment of their own.
---@type table<string, any>
host.environment = {}
for name, value in pairs(_G) do
  host.environment[name] = value
end
local _ENV = host.environment
host.globals = _G

--- Ends the script. The message gets the caller's file and line on its way out.
---@param format string
---@param ... any
function host.fail(format, ...)
  error(format:format(...), 0)
end

---@type table<string, boolean>
host.offered = {}

--- Gives scripts a function.
---@param name string
---@param f function
function host.offer(name, f)
  host.offered[name] = true
  rawset(host.globals, name, host.wrap(f))
end

--- True for a plain list, and false for an element, a quantity or a table of named fields.
---@param value any
---@return boolean
function host.isList(value)
  return type(value) == "table" and getmetatable(value) == nil
    and (value[1] ~= nil or next(value) == nil)
end

---@param value any
---@return string
function host.describe(value)
  if type(value) == "string" then
    return ("the text %q"):format(value)
  end
  local isObject = type(value) == "table" or type(value) == "function"
  return isObject and "a " .. type(value) or tostring(value)
end

--- Ends the script unless `value` is a whole number that is at least `least`.
---@param caller string
---@param what string
---@param value any
---@param least integer
---@return integer
function host.count(caller, what, value, least)
  local count = math.type(value) and math.tointeger(value)
  if not count or count < least then
    host.fail("%s: %s must be a whole number, %d or more, not %s", caller, what, least,
      host.describe(value))
  end
  return count --[[@as integer]]
end

--- Copies tables to any depth, with their metatables.
---@generic T
---@param value T
---@return T
function host.clone(value)
  if type(value) ~= "table" then
    return value
  end
  local copy = {}
  for key, item in next, value do
    copy[key] = host.clone(item)
  end
  return setmetatable(copy, getmetatable(value))
end
