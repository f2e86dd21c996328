--- Whether the run in a folder is one of the script and the inputs as they are now.
local native = require "tufa.native"

--- A relative path is tried from here, and then from where the run was started.
---@param name string
---@param record table
---@return string? crc32
local function checksum_now(name, record)
  local found = native.input_checksum(name)
  if not found and record.working_folder then
    found = native.input_checksum(record.working_folder .. "/" .. name)
  end
  return found and found.crc32
end

--- The Tufa that ran a member may since have been moved or removed.
---@param path string
---@param checksum string? nil if it is gone
---@return boolean
local function is_of_tufa(path, checksum)
  return native.comes_with_tufa(path) or not checksum and (path:find "%.so$" or path:find "/physics/") ~= nil
end

--- Returns a function that gives the first thing that has changed since a run, if any has. It reads
--- each input once.
---@param script string
---@return fun(folder: string, record: table): string?
return function(script)
  local text, checksums = native.read_text(script), {}
  return function(folder, record)
    if native.read_text(folder .. "/script.lua.txt") ~= text then
      return "script"
    elseif record.changes then
      return record.changes[1].name
    end
    for name, entry in pairs(record.inputs or {}) do
      checksums[name] = checksums[name] or checksum_now(name, record)
      local has_changed = name ~= record.script and checksums[name] ~= entry.crc32
      if has_changed and is_of_tufa(name, checksums[name]) then
        native.warn("another build", ("some members ran with another build of Tufa, in which %s differs; for a table "
          .. "from this one alone, add --overwrite"):format(name))
      elseif has_changed then
        return name
      end
    end
  end
end
