-- luacheck: read globals probe
for _ = 1, 3 do
  addTrial { preTrialInterval = 0, report = "duration",
    probe { freq = px(1 / 32), f = print, start = { t = 0 }, report = "seen" },
    probe { name = "quick", last = 2, start = { t = 0 }, report = "calls" },
    cross { start = { t = 0 }, stop = { duration = 0.1 } } }
end
