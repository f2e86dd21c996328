--- The snapshots in a results folder.
local native = require "tufa.native"
local paths = require "tufa.paths"
local read_mesh = require "tufa.mesh".read

local snapshots = {}

local AS_IT_IS = { allow_cracks = true, allow_overlaps = true, allow_dropped_groups = true }

--- The snapshot at a time, or the last one. Its fields are the mesh's arrays.
---@param folder string
---@param time number?
---@return tufa.Mesh mesh, number time
function snapshots.read(folder, time)
  local times, found, found_time = {}, nil, nil
  for text, file in native.read_text(folder .. "/fields.pvd"):gmatch 'timestep="([^"]+)" file="([^"/]+)"' do
    times[#times + 1] = text
    if not time or math.abs(tonumber(text) - time) <= 1e-6 * math.abs(time) then
      found, found_time = file, tonumber(text)
    end
  end
  if not found then
    native.fail(("%s has no snapshot at that time; it has %s"):format(folder, table.concat(times, ", ")))
  end
  return read_mesh(paths.settle(folder .. "/" .. found), AS_IT_IS), found_time
end

return snapshots
