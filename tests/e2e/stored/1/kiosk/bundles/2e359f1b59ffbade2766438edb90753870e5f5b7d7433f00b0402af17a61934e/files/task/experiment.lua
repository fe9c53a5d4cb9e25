
experiment { name = "task", fields = { { name = "age", label = "Age in years", min = 18 },
                                       { name = "hand", choices = { "left", "right" } } } }
local is_new
local function announce(t)
  if t > 0.01 and is_new then print("listening") end
  is_new = t < 0.01
  return 1
end
addTrial { preTrialInterval = 0, info = { age = participant.age, hand = participant.hand },
  text { text = "?", start = { t = 0 }, stop = { response = true }, vary = { alpha = announce } },
  keyPress { listenKeyNames = "j", start = { t = 0 }, report = "response" } }
setTrialList { 1, 1, 1 }