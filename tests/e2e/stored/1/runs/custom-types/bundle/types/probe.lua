return {
  endsOnItsOwn = true,
  onInput = function() end,
  runFrame = function(this)
    local core = this
    this.calls = (this.calls or 0) + 1
    this.seen = ("%.4f %.2f %s %s %s %s"):format(this.freq or 0, deg2px(2, -1), this.f,
      core.intensity, this.startTime, this.isAdjusted.alpha)
    if this.frame == (this.last or 30) then
      finish()
    end
  end,
}
