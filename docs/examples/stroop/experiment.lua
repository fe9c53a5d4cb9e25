-- The Stroop task: naming a word's ink is slower when the word names another colour.

experiment { name = "stroop", backColor = "white" }

local words = { "RED", "GREEN", "BLUE" }
local inks = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }

-- Trials 1 to 9: each word in each ink.
for w, word in ipairs(words) do
  for i, ink in ipairs(inks) do
    addTrial {
      info = { n_word = w, n_ink = i, congruent = w == i },
      cross { color = "black", start = { preTrial = true } },
      text { name = "word", text = word, color = ink, fontSize = 1.5,
             start = { t = 0 }, stop = { response = true },
             report = { "text", "color", "startTime", "endTime" } },
      keyPress { name = "key", listenKeyNames = { "left", "down", "right" },
                 scoreResponse = true, correctResponse = i, start = { t = 0 },
                 report = { "response", "responseScore", "responseTime", "responseLatency" } },
    }
  end
end

--- A screen of text that any key dismisses. It reports nothing, so it has no row of results.
---@param label string
---@param lines string[]
local function addMessage(label, lines)
  addTrial {
    label = label,
    text { text = lines, color = "black", fontSize = 0.7,
           start = { t = 0 }, stop = { response = true } },
    keyPress { start = { t = 0 } },
  }
end

addMessage("intro", {
  "Name the ink of each word, and ignore what it says.",
  "",
  "Left arrow: red      Down arrow: green      Right arrow: blue",
  "",
  "Press any key to begin.",
})
addMessage("thanks", { "That is all. Thank you!", "", "Press any key to finish." })

setTrialList { "intro", randomOrder(rep(range(1, 9), 2)), "thanks" }
