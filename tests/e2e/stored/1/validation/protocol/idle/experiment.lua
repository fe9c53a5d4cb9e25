-- The experiment that a validation runs. It takes the same path as any other.
-- The flashes follow Bridges, Pitiot, MacAskill and Peirce (2020): 300 ms of black and 200 ms of a
-- white patch, which at 60 Hz are 18 and 12 frames, with a tone and a marker at the patch's onset.

---@class Listener
---@field type "portReceiver"|"cedrusPress"|"keyPress"
---@field name? string of the port or the device

---@class Settings
---@field name string
---@field trials integer
---@field layers? integer of full-screen gratings, in a test of the display
---@field patchPx number
---@field patchY? number px from the centre; without it, there is no flash
---@field tone? boolean
---@field markerPort? string
---@field recording? string the file for the sound input
---@field listeners Listener[]
local settings = require "settings"

local TRIAL = 0.5

experiment { name = settings.name, backColor = settings.patchY and "black" or "grey" }

---@param trial table
local function addLoad(trial)
  -- It moves, so that every flip has a new picture.
  local function sway(t) return px { settings.patchPx * math.sin(2 * math.pi * t / TRIAL), 0 } end
  trial[1] = rectangle { size = px(settings.patchPx / 4), start = { t = 0 },
                         vary = { position = sway } }
  for layer = 1, settings.layers do
    trial[#trial + 1] = grating { size = inf, frequency = px(1 / 64), orientation = 37 * layer,
                                  contrast = 0.1, alpha = 0.5, temporalFrequency = 2, depth = 1,
                                  start = { t = 0 } }
  end
end

---@param listener Listener
---@return table
local function listen(listener)
  local properties = { start = { t = 0 }, maxNumResponses = inf }
  if listener.type == "keyPress" then
    properties.device = listener.name
    return keyPress(properties)
  end
  properties.portName = listener.name
  return (listener.type == "cedrusPress" and cedrusPress or portReceiver)(properties)
end

-- The flash lies in mid-trial, so that each trial's recording holds the whole of it.
---@param trial table
local function addFlash(trial)
  trial[1] = rectangle { name = "flash", size = px(settings.patchPx),
                         position = px { 0, settings.patchY },
                         marker = settings.markerPort and 255, markerPort = settings.markerPort,
                         start = { t = 0.15 }, stop = { duration = 0.2 },
                         report = { "startTime", "endTime" } }
  if settings.tone then
    trial[#trial + 1] = sound { name = "tone", beepFrequency = 1000, volume = 0.5,
                                start = { t = 0.15 }, stop = { duration = 0.2 },
                                report = "startTime" }
  end
  if settings.recording then
    trial[#trial + 1] = soundRecorder { name = "input", fileName = settings.recording,
                                        bitDepth = 16, minNumDigitsInFileName = 4,
                                        start = { t = 0 }, report = "startTime" }
  end
  for _, listener in ipairs(settings.listeners) do
    trial[#trial + 1] = listen(listener)
  end
end

-- The first trial waits for the monitor and the sensor to settle.
for _, pause in ipairs { TRIAL, 0 } do
  local trial = { preTrialInterval = pause, stop = { t = TRIAL } }
  local addElements = settings.patchY and addFlash or addLoad
  addElements(trial)
  addTrial(trial)
end
setTrialList { 1, rep(2, settings.trials - 1) }
