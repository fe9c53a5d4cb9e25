-- The built-in templates, and the screens that stimrig itself shows.

---@class Host
local host = ...

-- A script may reuse these names.
local textOf, keyPressOf = text, keyPress

--- The template below, with words of the script's own. `more` has other properties for its text.
host.offer("keyMessage", function(words, more)
  local given = { text = words, wrapWidth = 60, start = { t = 0 }, stop = { response = true } }
  given.fontSize = not host.settings.fontSize and 0.7 or nil
  for name, value in host.environment.next, more or {} do
    given[name] = value
  end
  return { textOf(given), keyPressOf { start = { t = 0 } } }
end)

addTemplate("keyMessage", {
  text { text = "Press any key to continue.", fontSize = 0.7, wrapWidth = 60,
         start = { t = 0 }, stop = { response = true } },
  keyPress { start = { t = 0 } },
})

---@param name string
---@param words string
---@param color number[]
---@param score boolean
---@return table
local function feedback(name, words, color, score)
  local function matches(e)
    return e.responseScore == score
  end
  return text { name = name, text = words, color = color,
                start = { response = true, when = matches }, stop = { duration = 1 } }
end

addTemplate("feedbackText", {
  feedback("correctFeedback", "CORRECT", { 0.7, 1, 0.7 }, true),
  feedback("incorrectFeedback", "INCORRECT", { 1, 0.7, 0.7 }, false),
})

addTemplate("keySyncer", {
  keyPress { name = "syncer", registerTrigger = true, syncExperiment = true,
             start = { t = 0 }, report = { "syncTime" } },
})

---@param words string
---@param key string
---@return table
local function message(words, key)
  return { preTrialInterval = 0,
           text { text = words, fontSize = wh(0.03), color = "white", boxSize = "f",
                  boxColor = "black", start = { t = 0 }, stop = { response = true } },
           keyPress { listenKeyNames = key, start = { t = 0 } } }
end

-- The engine puts the device's name in front of its text, and moves its stop.
local notice = message(" is unplugged. Please call the experimenter.\n\n"
  .. "Plug it back to go on, or press Enter to go on without it.", "enter")
notice.stop = { t = 1000000 }

host.setOwnTrials {
  opening = message("Press the space bar to begin.", "space"),
  notice = notice,
  newBreak = function()
    return { backColor = "black",
             textOf { text = "Take a short break.\nPress the space bar to go on.", color = "white",
                      start = { t = 0 }, stop = { response = true } },
             keyPressOf { listenKeyNames = "space", start = { t = 0 } } }
  end,
}
