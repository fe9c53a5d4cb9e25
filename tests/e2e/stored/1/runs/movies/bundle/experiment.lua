addTrial { preTrialInterval = 0.05, movie { fileName = "fields.mts", start = { t = 0 }, report = "duration" } }
addTrial { preTrialInterval = 4 / 60, movie { fileName = "surround.mkv", start = { t = 0 }, report = "duration" } }
