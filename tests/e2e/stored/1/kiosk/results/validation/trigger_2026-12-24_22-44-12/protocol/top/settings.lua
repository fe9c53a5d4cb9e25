return {
  name = "top",
  trials = 300,
  patchPx = 134,
  patchY = -666 / 2,
  markerPort = [[loop]],
  listeners = {
    { type = "portReceiver", name = [[eye]] },
    { type = "portReceiver", name = [[loop]] },
  },
}
