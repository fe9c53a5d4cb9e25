for _ = 1, 4 do
  addTrial { preTrialInterval = 0,
    keyPress { start = { t = 0 }, report = { "responseKey", "responseCharacter" } } }
end
