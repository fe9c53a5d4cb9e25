return {
  properties = { f = { kind = "any" }, recordLists = { kind = "integer" } },
  records = { isDropped = "Whether the function arrived as nil" },
  open = function(this) this.isDropped = this.f == nil end,
}
