local native = require "tufa.native"
local check = require "tufa.check"

--- A copy of a table that tells the core what it stands for, and where the script wrote it.
---@param tag string
---@param entries table
---@param handle lightuserdata? the core's object
---@return table
return function(tag, entries, handle)
  check.type(entries, "table", "the argument of " .. tag)
  if getmetatable(entries) and getmetatable(entries).tufa_tag then
    entries = { entries }
  end
  local copy = {}
  for key, value in pairs(entries) do
    copy[key] = value
  end
  local file, line = native.caller()
  return setmetatable(copy, {
    tufa_tag = tag,
    tufa_handle = handle,
    tufa_file = file,
    tufa_line = line,
  })
end
