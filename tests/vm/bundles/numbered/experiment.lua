-- Each trial fills the screen with a colour that tells its number, until the space bar.
experiment { name = "numbered", backColor = "black" }

for number = 1, 6 do
  addTrial {
    preTrialInterval = 0,
    info = { number = number },
    backColor { color = { number / 255, 1, 0 }, start = { t = 0 }, stop = { response = true } },
    keyPress { name = "key", listenKeyNames = { "space" }, start = { t = 0 },
               report = { "responseTime" } },
  }
end
setTrialList { range(1, 6) }
