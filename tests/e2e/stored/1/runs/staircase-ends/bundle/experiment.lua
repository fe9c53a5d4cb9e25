-- A staircase that ends early, the calls of its skipped trials, a balanced order, points of the
-- presentation area that are stepped, and a cross that waits for the next trial.
experiment { presentationArea = { 20, 10 } }
upDownStaircase { name = "s", startVal = 10, stepType = "lin", stepSizes = { 2, 1 }, maxNumTrials = 9,
                  report = "val" }
local calls, sides = 0, randomBalance({ 1, 2 }, rep({ 1, 2 }, 6), rep({ 1, 1, 2, 2 }, 3))
addTrial { withStaircase = "s", preTrialInterval = 0.05,
  cross { start = { preTrial = true }, stop = { responseBy = "key" } },
  function(run)
    calls = calls + 1
    local shown, gone = { t = 0 }, { responseBy = "key" }
    return { info = { side = sides[run.n] },
      circle { position = pa { 4, 4 }, start = shown, stop = gone, report = "position",
               staircase = { what = "position[2]" } },
      rectangle { position = pa { 15, 2 }, start = shown, stop = gone },
      keyAdjuster { adjust = { what = "rectangle.position[2]" }, deltas = { { "up", 3 } },
                    start = shown, stop = gone, report = "adjustedValue" },
      keyPress { name = "key", listenKeyNames = { "a", "b" }, scoreResponse = true,
                 correctResponse = 1, start = shown } }
  end }
addTrial(function()
  return { info = { calls = calls }, preTrialInterval = 0.05,
           cross { start = { t = 0 }, stop = { t = 0.05 } } }
end)
setTrialList { rep(1, 10), 2 }
