-- Flat colours back to back. The background, magenta, shows only if there is a blank between them.
experiment { name = "colors", backColor = { 1, 0, 1 } }

for step = 1, 12 do
  addTrial {
    preTrialInterval = 0,
    report = { "preTrialHeadroom" },
    backColor { color = { 0, step * 20 / 255, 0 }, start = { t = 0 }, stop = { response = true } },
    keyPress { start = { t = 0 } },
  }
end
