--- What differs between a resumed script and the one that wrote its checkpoint.
local native = require "tufa.native"

local changes = {}

---@class tufa.Provenance
---@field script string its text
---@field parameters table<string, any>
---@field inputs table<string, { bytes: integer, crc32: string }>
---@field own table<string, string> Tufa's version, and the checksums of its plugins and modules
---@field changes tufa.Change[] of earlier resumptions
---@field spans_releases? boolean one of those was by another Tufa

---@class tufa.Change
---@field kind "parameter"|"script"|"input"
---@field name string
---@field before any
---@field after any
---@field time? number

local script_path, script_text = "", ""

---@type tufa.Provenance?
local earlier
local are_found, spans_releases = false, false

---@type tufa.Change[]
local recorded = {}

---@param path string of the script
function changes.begin(path)
  script_path, script_text = path, native.read_text(path)
end

---@param provenance tufa.Provenance
function changes.load(provenance)
  earlier = provenance
end

--- A folder of format 1 says in its record what it was run with.
---@param folder string
function changes.load_from_record(folder)
  local record = native.read_json(folder .. "/run.json")
  local copy = record and record.parameters and io.open(folder .. "/script.lua.txt", "rb")
  if copy then
    local text = copy:read "a":gsub("^\xef\xbb\xbf", ""):gsub("\r\n", "\n")
    copy:close()
    earlier = { script = text, parameters = record.parameters, inputs = record.inputs or {}, own = {},
      changes = {} }
  end
end

---@return tufa.Provenance
function changes.save()
  local now = native.provenance()
  now.inputs[script_path] = nil
  now.script, now.changes, now.spans_releases = script_text, recorded, spans_releases
  return now
end

---@param value any
---@return string
local function spelt(value)
  if type(value) ~= "table" then
    return type(value) == "number" and ("%.15g"):format(value) or tostring(value)
  end
  local items = {}
  for position, item in ipairs(value) do
    items[position] = spelt(item)
  end
  return table.concat(items, ",")
end

--- The first line that differs.
---@param before string
---@param after string
---@return tufa.Change
local function change_of_script(before, after)
  local old_lines, new_lines, number = before:gmatch "[^\n]*", after:gmatch "[^\n]*", 0
  local old, new
  repeat
    old, new, number = old_lines(), new_lines(), number + 1
  until old ~= new
  return { kind = "script", name = ("%s, line %d"):format(script_path, number), before = old or "", after = new or "" }
end

--- A path may be spelt anew, as from another working folder.
---@param path string
---@param crc32 string
---@return { bytes: integer, crc32: string }?
local function earlier_input(path, crc32)
  local found, name = earlier.inputs[path], path:match "[^/]*$"
  for other, entry in pairs(found and {} or earlier.inputs) do
    if other:match "[^/]*$" == name and not (found and found.crc32 == crc32) then
      found = entry
    end
  end
  return found
end

---@return tufa.Change[]
local function find()
  local now, found = changes.save(), {}
  for name, value in pairs(now.parameters) do
    local before = earlier.parameters[name]
    if before ~= nil and spelt(before) ~= spelt(value) then
      found[#found + 1] = { kind = "parameter", name = name, before = before, after = value }
    end
  end
  if earlier.script ~= script_text then
    found[#found + 1] = change_of_script(earlier.script, script_text)
  end
  for path, entry in pairs(now.inputs) do
    local before = earlier_input(path, entry.crc32)
    if before and before.crc32 ~= entry.crc32 then
      local old, new = "CRC " .. before.crc32, "CRC " .. entry.crc32
      found[#found + 1] = { kind = "input", name = path, before = old, after = new }
    end
  end
  return found
end

--- The modules of another release may give a model other options for the same script.
---@return boolean
local function is_other_release()
  for name, checksum in pairs(native.provenance().own) do
    spans_releases = spans_releases or earlier.own[name] ~= nil and earlier.own[name] ~= checksum
  end
  spans_releases = spans_releases or earlier.spans_releases == true
  return spans_releases
end

--- Whether the script has a known reason to differ from its journal.
---@return boolean
function changes.exist()
  are_found = are_found or #earlier.changes > 0 or #find() > 0 or is_other_release()
  return are_found
end

---@param change tufa.Change
---@return string
local function described(change)
  if change.kind == "parameter" then
    return ("the parameter '%s' has changed from %s to %s"):format(
      change.name, spelt(change.before), spelt(change.after))
  end
  return change.kind == "script" and ("the script has changed, first in %s"):format(change.name)
    or ("the input %s has changed"):format(change.name)
end

--- Warns of each, and adds it to the run's record.
---@param time number of the checkpoint
function changes.report(time)
  if not earlier then
    return
  end
  recorded, spans_releases = earlier.changes, is_other_release()
  for _, change in ipairs(find()) do
    change.time, recorded[#recorded + 1] = time, change
    local text = ("%s since the checkpoint, so the results up to t = %.8g s are from before that; for a run with the "
      .. "new one throughout, use --overwrite"):format(described(change), time)
    native.warn(text, text)
  end
  for _, change in ipairs(recorded) do
    native.record_change(change)
  end
  earlier = nil
end

return changes
