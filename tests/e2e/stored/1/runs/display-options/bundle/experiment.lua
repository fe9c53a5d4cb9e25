local function show(...)
  local trial = { preTrialInterval = 0, backColor = 0.2, stop = { t = 0.05 }, ... }
  addTrial(trial)
end
local now = { t = 0 }

show(text { text = "<b>Warning<r> keep still", fontSize = px(30), start = now })
show(rectangle { size = px(80), position = px { -60, 0 }, color = 0.8, intensity = 2, alpha = 0.25,
                 addDisplay = true, start = now },
     noise { size = px(80), position = px { 60, 0 }, maxFrequency = px(1 / 16), sigma = 0.5,
             numLevels = 2, color = 0.4, addDisplay = true, start = now })
show(rectangle { size = px(200), color = "lime", start = now },
     text { text = "Hello", fontSize = px(40), convolution = { type = "gaussian", sigma = px(2) },
            filterGamma = 2.2, start = now })
show(rectangle { size = px(80), color = "red", filterGrayscale = true,
                 shader = { fileName = "same.glsl" }, start = now })
show(cross { start = now })
