-- A limited shuffle, and a staircase whose track depends on it.
upDownStaircase { name = "s", startVal = 6, stepType = "lin", stepSizes = 1, report = { "val", "numReversals" },
                  maxNumTrials = 12, nTrials = 12 }
local list = {}
for n = 1, 12 do list[n] = n <= 4 and "nogo" or "go" end
for n, kind in ipairs(randomOrderLimited(list, 3)) do
  addTrial { preTrialInterval = 0.05, info = { kind = kind, n = n },
    circle { color = kind == "go" and "green" or "red", start = { t = 0 }, stop = { response = true },
             staircase = { what = "size" } },
    beep { start = { t = 0 }, stop = { duration = 0.01 } },
    keyPress { listenKeyNames = { "a", "b" }, scoreResponse = true, correctResponse = kind == "go" and 1 or 2,
               start = { t = 0 }, report = "responseScore" } }
end
