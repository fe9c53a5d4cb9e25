-- What new runs refuse or take in another sense.
for _ = 1, 3 do
  addTrial { preTrialInterval = 0, info = { px = deg2px(2, "ignored") },
    probe { f = print, recordLists = 3, start = { t = 0 }, stop = { t = 0.05 },
            report = { "recordLists", "isDropped" } } }
end
