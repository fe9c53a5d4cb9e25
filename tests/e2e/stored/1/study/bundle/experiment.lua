-- A sync, typed text, an adjuster, two recordings and a staircase.
experiment { name = "study", fields = { { name = "age", label = "Age", min = 18 } } }
local AT_ONCE = { t = 0 }
addTrial { label = "wait", preTrialInterval = 0,
  keyPress { name = "scanner", listenKeyNames = "5", registerTrigger = true, syncExperiment = true,
             start = AT_ONCE, report = "syncTime" } }
addTrial { label = "type", preTrialInterval = 0.05, start = { t_sync = { 0.1, 1 } },
  info = { age = participant.age, file = "img\\new.png", note = "=1+1", pair = { 0.5, 2 } },
  textInput { name = "comment", fontSize = 2, start = AT_ONCE, report = { "response", "responseTime" } },
  soundRecorder { fileName = "voice.wav", start = AT_ONCE, stop = { t = 0.02 }, report = "fileName_r" } }
addTrial { label = "adjust", preTrialInterval = 0.05,
  rectangle { name = "bar", size = { 2, 6 }, color = "yellow", start = AT_ONCE, stop = { response = true } },
  keyAdjuster { adjust = { what = "bar.rotation" }, deltas = { { "up", 15 }, { "down", -15 } },
                start = AT_ONCE, report = "response" },
  screenRecorder { fileName = "shot.png", start = { t = 0.1 }, stop = { t = 0.11 }, report = "fileName_r" } }
fixedStepStaircase { name = "size", val1 = 6, stepSizes = { -1, 2 }, min = 1, maxNumTrials = 10 }
for _ = 1, 3 do
  addTrial { label = 0, preTrialInterval = 0.05,
    circle { name = "disc", position = { randomNum(-5, 5), 0 }, staircase = { what = "size" },
             start = AT_ONCE, stop = { response = true }, report = { "size", "position" } },
    keyPress { name = "key", listenKeyNames = { "f", "j" }, scoreResponse = true, correctResponse = 1,
               start = AT_ONCE, report = { "response", "responseScore", "responseLatency" } } }
end
setTrialList { "wait", "type", "adjust", 1, 2, 3 }
