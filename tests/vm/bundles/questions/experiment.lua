-- Trials in a seeded order, each a green screen that lasts until the space bar.
experiment { name = "questions" }

for item = 1, 6 do
  addTrial {
    preTrialInterval = 0.2,
    info = { item = item },
    backColor { color = { 0, 1, 0 }, start = { t = 0 }, stop = { response = true } },
    keyPress { name = "key", listenKeyNames = { "space" }, start = { t = 0 },
               report = { "responseTime" } },
  }
end
setTrialList { randomOrder(range(1, 6)) }
