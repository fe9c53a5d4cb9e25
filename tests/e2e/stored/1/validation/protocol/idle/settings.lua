return {
  name = "idle",
  trials = 2,
  patchPx = 40,
  layers = 0,
}
