-- The built-in templates, and the screen that `showOpening` shows.

---@type Host
local host = ...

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

host.setOpening {
  preTrialInterval = 0,
  text { text = "Press the space bar to begin.", fontSize = wh(0.03), color = "white",
         boxSize = "f", boxColor = "black", start = { t = 0 }, stop = { response = true } },
  keyPress { listenKeyNames = "space", start = { t = 0 } },
}
