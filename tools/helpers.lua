-- What a bundle's script is given, for the Lua language server. `stimrig generate lua` prints these
-- functions, and then the element types and staircases from their property tables.
-- luacheck: ignore

--- A number or a list that has a unit.
---@class stimrig.Quantity
---@operator unm: stimrig.Quantity
---@operator add(stimrig.Quantity): stimrig.Quantity
---@operator sub(stimrig.Quantity): stimrig.Quantity
---@operator mul(number): stimrig.Quantity
---@operator div(number): stimrig.Quantity

--- What a function that builds a trial is given, and `afterTrial` too. Only that can steer.
---@class stimrig.Run
---@field results table<string, any>[]
---@field last table<string, any>?
---@field n integer
---@field block (integer|string)?
---@field attempt integer
---@field staircases table<string, table<string, any>>
---@field repeatNow fun()
---@field repeatLater fun()
---@field skip fun(count: integer?)
---@field skipBlock fun()
---@field skipTo fun(label: string|integer)
---@field finish fun()

inf, NaN = math.huge, 0 / 0

--- The ID, the last number in it, and the start form's answers.
---@type { id: string, number: integer?, [string]: any }
participant = { id = "" }

--- Such as convert.paVa2ptbPx(x, y) and convert.va2px(length).
---@type table<string, fun(x: any, y: any?): any, any>
convert = {}

--- A script calls it with the experiment's settings. A custom type reads its fields.
---@class stimrig.Experiment
---@field name string
---@field info table<string, any>
---@field frameRate number
---@field frameInterval number
---@overload fun(properties: stimrig.experiment)
experiment = nil

--- A script calls it with the display's settings. A custom type reads its fields.
---@class stimrig.Screen
---@field windowSize number[]
---@field refreshRate number
---@field refreshInterval number
---@field heightCm number
---@field distanceCm number
---@overload fun(properties: stimrig.screen)
screen = nil

--- Defines a trial, and gives its label.
---@param trial stimrig.trial|table|fun(run: stimrig.Run): table?
---@return string|integer
function addTrial(trial) end

--- The order of trials: labels, and lists of them.
---@param ... any
function setTrialList(...) end

---@param name string
---@param elements table
function addTemplate(name, elements) end

--- Fresh copies of a template's elements.
---@param name string|"keyMessage"|"feedbackText"|"keySyncer"
---@return table[]
function getTemplate(name) end

--- A text, and a key that dismisses it.
---@param words string|string[]
---@param properties stimrig.text?
---@return table[]
function keyMessage(words, properties) end

--- The rows of a CSV, TSV, XLSX or MAT file, keyed by column name.
---@param name string
---@param options table?
---@return table<string, any>[]
function readTable(name, options) end

--- Gives a Lua prompt on the terminal.
function breakToDebug() end

--- A point, or a list of them, in the presentation area.
---@param points number[]|number[][]
---@return stimrig.Quantity
function pa(points) end

--- The exponent is -1 for a frequency, and 2 for an area.
---@type fun(value: any, exponent: number?): any
deg2px = nil

---@type fun(value: any, exponent: number?): any
px2deg = nil

--- range(last), or range(first, last [, step]).
---@type fun(first: number, last: number?, step: number?): number[]
range = nil

--- The list so many times over.
---@type fun(list: any, times: integer, across: integer?): any[]
rep = nil

--- A row for each combination, the first set varying fastest.
---@type fun(...: any[]): any[][]
setprod = nil

--- A shuffled copy.
---@type fun(list: any[], dim: integer?): any[]
randomOrder = nil

--- A shuffle with at most `most` of a kind in a row. `by` may be a list of several features.
---@type fun(list: any[], most: integer, by: (string|integer|function|table)?): any[]
randomOrderLimited = nil

--- A shuffle of 1 to n, and its inverse.
---@type fun(n: integer): integer[], integer[]
randomPermutation = nil

--- From a minimum and maximum, or a mean and SD. With a count, a list; with "-i", whole numbers.
---@type fun(a: any, b: any, count: (integer|"-i")?, flag: "-i"?): any
randomNum = nil

--- From a minimum and maximum, or a mean and SD. With a count, a list; with "-i", whole numbers.
---@type fun(a: any, b: any, count: (integer|"-i")?, flag: "-i"?): any
randomNum_normal = nil

--- An item, or a list of them, with replacement and without.
---@type fun(set: any[], count: integer?, dim: integer?): any
randomRoll = nil

--- An item, or a list of them, with replacement and without.
---@type fun(set: any[], count: integer?, dim: integer?): any
randomChoose = nil

---@type fun(list: any[], ...: any): any[]
randomBalance = nil

---@type fun(list: any[], ...: any): any[]
randomBalancePerms = nil

--- The rows of a balanced Latin square.
---@type fun(conditions: integer|any[]): any[][]
latinSquare = nil

--- This participant's row of it.
---@type fun(conditions: integer|any[], number: integer?): any[]
counterbalance = nil

---@type fun(x: any, n: number): any
wrap = nil

---@type fun(x: any, n: number): any
wrapInteger = nil

---@type fun(x: any, n: number): any
logn = nil

--- Paths in the bundle, and their bare names.
---@type fun(folder: string, ...: string): string[], string[]
dirlist = nil

---@type fun(text: string, width: integer?): string
wordwrap = nil

---@type fun(text: string): string[]
lines2strings = nil

---@type fun(text: string, part: string): boolean
strcontains = nil

---@type fun(text: string, part: string): boolean
strstarts = nil

---@type fun(text: string, part: string): boolean
strends = nil

---@type fun(text: string, part: string): boolean
strcontainsi = nil

---@type fun(text: string, part: string): boolean
strstartsi = nil

---@type fun(text: string, part: string): boolean
strendsi = nil

--- A texture of a custom element type. This and the rest are only for the files in types/.
---@class stimrig.Texture
---@field width number
---@field height number

---@type table<"rectangle"|"ellipse"|"dots"|"line"|"polygon"|"texture"|"text", fun(fields: table)>
draw = nil

---@type { n: integer, label: string|integer, info: table<string, any>, backColor: number[] }
trial = nil

---@type fun(fields: table): stimrig.Texture
makeTexture = nil

---@type fun(fields: table): stimrig.Texture
makeText = nil

---@type fun(fields: table): table
makeFont = nil

---@type fun(key: string|number, make: fun(): any): any
shared = nil

---@type fun()
finish = nil

---@type fun(response: any)
respond = nil

---@type fun(text: string)
warning = nil
