-- For bench_response.py: each press puts up a square.
experiment { name = "answers" }

addTrial {
  preTrialInterval = 0.1,
  keyPress { name = "key", start = { t = 0 }, report = { "responseTime" } },
  rectangle { name = "square", size = 2, start = { response = true }, stop = { duration = 0.05 },
              report = { "startTime" } },
}
setTrialList { rep(1, 100) }
