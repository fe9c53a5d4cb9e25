std = "lua54"
max_line_length = 100
color = false

-- luacheck does not know that every global goes through _ENV.
ignore = { "211/_ENV" }

-- What a bundle's script is given.
stds.stimrig = {
  read_globals = {
    "experiment", "screen", "addTrial", "setTrialList", "addTemplate", "getTemplate", "participant",
    "backColor", "circle", "cross", "keyPress", "picture", "rectangle", "text",
    "photodiodePatch", "screenRecorder", "sequence",
    "buttonPress", "cedrusPress", "portReceiver", "mouseClick", "mouseTracker",
    "keyAdjuster", "mouseAdjuster", "slider", "textInput",
    "gaussian", "mask", "grating", "gabor", "noise",
    "checkerboard", "checkerboardRetinotopy", "dartboard", "dartboardRetinotopy",
    "polygon", "line", "dots", "fixationGrid",
    "linearDotMask", "randomDots", "dotPath", "bmlWalker",
    "deg", "degLinear", "cm", "mm", "ww", "wh", "wwh", "px", "frames", "inf", "NaN",
    "rep", "range", "setprod", "randomOrder", "randomNum", "randomRoll", "randomChoose", "dirlist",
    "sound", "beep", "soundRecorder", "voiceKey", "movie", "portSender", "keyMessage", "readTable",
    "fixedStepStaircase", "questStaircase", "randomOrderLimited", "counterbalance", "pa",
    "convert",
  },
}
-- What the code of a custom element type is given beside those.
stds.custom = {
  read_globals = {
    "trial", "draw", "makeTexture", "makeText", "makeFont", "shared", "finish", "respond", "warning",
    "deg2px", "px2deg",
  },
}
files["docs/**/types"] = { std = "lua54+stimrig+custom" }
files["docs/examples/custom*/experiment.lua"] = {
  read_globals = { "patch", "orbit", "bitmap", "comet", "spiral", "dial" },
}
-- A stored run holds its bundle's hashes, so these can never be edited. They may have own types.
files["tests/e2e/stored"] = { std = "lua54+stimrig+custom", ignore = { "113", "631" } }
files["engine/validate/protocol.lua"] = { std = "lua54+stimrig" }
files["tools/starter_*.lua"] = { std = "lua54+stimrig+custom" }
for _, folder in ipairs { "docs", "elements", "tests" } do
  files[folder] = { std = "lua54+stimrig" }
end
