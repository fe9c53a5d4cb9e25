local now = { t = 0 }

addTrial { preTrialInterval = 0, backColor = 0.2, stop = { t = 0.05 },
  rectangle { size = px(80), positions = px { { -20, 0 }, { 20, 0 } }, color = 0.3,
              addDisplay = true, start = now } }
addTrial { preTrialInterval = 0, stop = { t = 0.3 },
  linearDotMask { size = px(220), dotSize = px(6), dotLifetime = frames(4), start = now } }
addTrial { cross { start = now, stop = { t = 0.05 } } }
