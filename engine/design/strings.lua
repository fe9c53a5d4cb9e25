-- Helpers for text and file names.

---@class Host
local host = ...
local _ENV = host.environment

---@param caller string
---@param value any
---@return string
local function checkText(caller, value)
  if type(value) ~= "string" or not utf8.len(value) then
    host.fail("%s takes text, not %s", caller, host.describe(value))
  end
  return value
end

---@param name string
---@param test fun(text: string, part: string): boolean
local function offerSearch(name, test)
  host.offer(name, function(text, part)
    return test(checkText(name, text), checkText(name, part))
  end)
  host.offer(name .. "i", function(text, part)
    return test(host.lower(checkText(name, text)), host.lower(checkText(name, part)))
  end)
end

offerSearch("strcontains", function(text, part) return text:find(part, 1, true) ~= nil end)
offerSearch("strstarts", function(text, part) return text:sub(1, #part) == part end)
offerSearch("strends", function(text, part) return part == "" or text:sub(-#part) == part end)

---@param text string
---@return string[]
local function splitLines(text)
  local lines = {}
  for line in (text:gsub("\r\n?", "\n"):gsub("\n$", "") .. "\n"):gmatch("(.-)\n") do
    lines[#lines + 1] = line
  end
  return lines
end

host.offer("lines2strings", function(text) return splitLines(checkText("lines2strings", text)) end)

host.offer("wordwrap", function(text, width)
  local lines = {}
  width = host.count("wordwrap", "the width", width or 80, 1)
  for _, line in ipairs(splitLines(checkText("wordwrap", text))) do
    while utf8.len(line) > width do
      local limit = utf8.offset(line, width + 1)
      local space = line:sub(1, limit):match("^.*()[ \t]")
      lines[#lines + 1] = line:sub(1, (space or limit) - 1)
      line = line:sub(space and space + 1 or limit)
    end
    lines[#lines + 1] = line
  end
  return table.concat(lines, "\n")
end)

--- Turns a pattern with * and ? into Lua's kind.
---@param glob string
---@return string
local function globPattern(glob)
  local wildcards = { ["*"] = ".*", ["?"] = utf8.charpattern }
  local pattern = host.lower(glob):gsub("%p", function(c) return wildcards[c] or ("%" .. c) end)
  return "^" .. pattern .. "$"
end

host.offer("dirlist", function(folder, glob, flag)
  if glob == "-files" or glob == "-folders" then
    glob, flag = nil, glob
  elseif flag ~= nil and flag ~= "-files" and flag ~= "-folders" then
    host.fail('dirlist: the flag must be "-files" or "-folders", not %s', host.describe(flag))
  end
  local wanted = checkText("dirlist", folder or ""):gsub("\\", "/"):gsub("^%./", "")
  wanted = wanted == "." and "" or host.lower(wanted):gsub("([^/])/*$", "%1/")
  local pattern = globPattern(checkText("dirlist", glob or "*"))
  local depth = select(2, wanted:gsub("/", ""))
  local paths, names, seen, exists = {}, {}, {}, false
  for _, file in ipairs(host.files()) do
    local parent = file:match("^" .. ("[^/]+/"):rep(depth))
    local name, slash = file:match("^([^/]+)(/?)", #(parent or "") + 1)
    if parent and host.lower(parent) == wanted and not seen[name] then
      seen[name], exists = true, true
      if flag ~= (slash == "" and "-folders" or "-files") and host.lower(name):find(pattern) then
        paths[#paths + 1], names[#names + 1] = parent .. name, name
      end
    end
  end
  if not exists then
    host.fail("dirlist: the bundle has no folder %q with files in it", folder)
  end
  return paths, names
end)
