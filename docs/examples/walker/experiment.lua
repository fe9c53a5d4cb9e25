-- Which way does a point-light walker face, upright or inverted, in a scrambled mask?
experiment { name = "walker", backColor = "black" }

local conditions = 0
for _, maskDots in ipairs { 0, 30, 90 } do
  for _, inverted in ipairs { false, true } do
    for key, azimuth in ipairs { -90, 90 } do
      local shown = { duration = 1.5 }
      conditions = conditions + 1
      addTrial {
        info = { maskDots = maskDots },
        cross { size = 0.5, start = { preTrial = true } },
        bmlWalker { name = "walker", height = 6, azimuth = azimuth, invert = inverted,
                    start = { t = 0 }, stop = shown, report = { "azimuth", "invert" } },
        -- Half of the mask moves each way, so that it does not give the answer away.
        bmlWalker { name = "leftMask", height = 6, azimuth = -90, invert = inverted,
                    scramble = true, scramblePhases = true, scrambleAreaSize = 9,
                    numScrambleDots = maskDots // 2, start = { t = 0 }, stop = shown },
        bmlWalker { name = "rightMask", height = 6, azimuth = 90, invert = inverted,
                    scramble = true, scramblePhases = true, scrambleAreaSize = 9,
                    numScrambleDots = maskDots // 2, start = { t = 0 }, stop = shown },
        keyPress { name = "key", listenKeyNames = { "left", "right" }, scoreResponse = true,
                   correctResponse = key, start = { t = 0 },
                   report = { "responseScore", "responseLatency" } },
      }
    end
  end
end

addTrial {
  label = "intro",
  text { text = { "A figure of dots walks on the spot, upright or upside down.",
                  "Press the arrow key for the way it faces.", "", "Press any key to start." },
         fontSize = 0.8, start = { t = 0 }, stop = { response = true } },
  keyPress { start = { t = 0 } },
}

setTrialList { "intro", randomOrder(rep(range(1, conditions), 2)) }
