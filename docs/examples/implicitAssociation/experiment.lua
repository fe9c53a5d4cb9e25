-- An implicit association test. A wrong key shows a red cross until the right one is pressed, so a
-- trial has one response or several. recordLists keeps every row's records in the same form.
experiment { name = "implicitAssociation", shuffleTrialOrder = true }

local words = { Flower = { "tulip", "daisy" }, Insect = { "wasp", "flea" },
                Good = { "joy", "peace" }, Bad = { "agony", "filth" } }
local pairings = {
  compatible = { { "Flower", "Good" }, { "Insect", "Bad" } },
  incompatible = { { "Insect", "Good" }, { "Flower", "Bad" } },
}
local shown = { t = 0 }
local right = { response = true, when = function(e) return e.responseScore end }
local wrong = { response = true, when = function(e) return not e.responseScore end }

for block, pairing in ipairs(counterbalance { "compatible", "incompatible" }) do
  local sides = pairings[pairing]
  local left, other = table.concat(sides[1], " or "), table.concat(sides[2], " or ")
  addTrial { keyMessage(("E: %s\nI: %s\n\nAny key begins."):format(left, other)) }
  for key, categories in ipairs(sides) do
    for _, category in ipairs(categories) do
      for _, word in ipairs(words[category]) do
        addTrial { block = block, preTrialInterval = 0.25,
          info = { pairing = pairing, category = category, word = word },
          text { text = left, position = { -8, -6 }, start = { preTrial = true }, stop = right },
          text { text = other, position = { 8, -6 }, start = { preTrial = true }, stop = right },
          text { text = word, start = shown, stop = right },
          cross { color = "red", rotation = 45, position = { 0, 3 }, start = wrong, stop = right },
          keyPress { name = "key", listenKeyNames = { "e", "i" }, maxNumResponses = inf,
                     scoreResponse = true, correctResponse = key, start = shown, stop = right,
                     recordLists = true, report = { "responseScore", "responseLatency" } },
        }
      end
    end
  end
end
