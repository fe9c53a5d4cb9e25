-- Mid grey until a key.
addTrial {
  backColor { color = "grey", start = { t = 0 }, stop = { response = true } },
  keyPress { start = { t = 0 } },
}
