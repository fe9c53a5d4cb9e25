local function add(properties)
  properties.start, properties.report = { t = 0 }, "duration"
  addTrial { preTrialInterval = 0.05, sound(properties) }
end
add { stop = { duration = 0.05 } }
add { stop = { duration = 0.1 }, vary = { volume = function(t) return t < 0.05 and 0.1 or 1 end } }
add { stop = { duration = 0.05 }, phase = 50e-6 }
add { fileName = "loop.wav", maxNumLoops = 3 }
add { fileName = "word.mp3" }
