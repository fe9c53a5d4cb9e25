return {
  name = "top",
  trials = 2,
  patchPx = 40,
  patchY = -200 / 2,
  markerPort = [[loop]],
  listeners = {
    { type = "portReceiver", name = [[eye]] },
    { type = "portReceiver", name = [[loop]] },
    { type = "portReceiver", name = [[finger]] },
  },
}
