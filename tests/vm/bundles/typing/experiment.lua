-- A first trial that waits for the space bar, and a second that takes every letter until Enter.
experiment { name = "typing" }

addTrial {
  keyPress { name = "ready", listenKeyNames = { "space" }, start = { t = 0 },
             report = { "response" } },
}
addTrial {
  preTrialInterval = 0,
  stop = { responseBy = "done" },
  backColor { color = { 0, 0, 1 }, start = { t = 0 } },
  keyPress { name = "letters", listenKeyNames = { "a", "y", "z", ";" }, maxNumResponses = inf,
             start = { t = 0 }, report = { "responseKey", "responseCharacter" } },
  keyPress { name = "done", listenKeyNames = { "enter" }, start = { t = 0 } },
}
