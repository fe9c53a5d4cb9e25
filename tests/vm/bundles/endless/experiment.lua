-- Each trial fills the screen with a colour that tells its number, for a second.
experiment { name = "endless", backColor = "black" }

for number = 1, 255 do
  addTrial {
    preTrialInterval = 0,
    info = { number = number },
    backColor { color = { number / 255, 1, 0 }, start = { t = 0 }, stop = { duration = 1 },
                report = { "startTime" } },
  }
end
setTrialList { range(1, 255) }
