--- The rock of an Eclipse deck, as Eclipse means it.
local tufa = require "tufa"

local eclipse = {}

---@param mesh tufa.Mesh
---@param name string
---@return number[]?
local function optional_array(mesh, name)
  for _, known in ipairs(mesh.arrays) do
    if known == name then
      return mesh:array(name)
    end
  end
end

---@param a number[]
---@param b number[]
---@return number[] of length 1
local function normal_to(a, b)
  local x, y, z = a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1]
  local length = math.sqrt(x * x + y * y + z * z)
  return { x / length, y / length, z / length }
end

--- PERMX and PERMY hold along the layers, and PERMZ across them. In a dipping layer, to take them
--- along x, y and z would put much of the small PERMZ in the water's way.
---@param mesh tufa.Mesh
---@param net number[] the share of each cell that is reservoir rock
---@return tufa.Field
local function permeability_of(mesh, net)
  local along_i, along_j = mesh:array "ALONG_I", mesh:array "ALONG_J"
  local kx, ky, kz = mesh:array "PERMX", mesh:array "PERMY", mesh:array "PERMZ"
  local entries = { { {}, {}, {} }, { {}, {}, {} }, { {}, {}, {} } }
  for cell, u in ipairs(along_i) do
    local w = normal_to(u, along_j[cell])
    local v, share = normal_to(w, u), net[cell] or 1
    for a = 1, 3 do
      for b = a, 3 do
        entries[a][b][cell] = share * (kx[cell] * u[a] * u[b] + ky[cell] * v[a] * v[b]) + kz[cell] * w[a] * w[b]
      end
    end
  end
  local tensor = { {}, {}, {} }
  for a = 1, 3 do
    for b = a, 3 do
      tensor[a][b] = tufa.by_cell(entries[a][b])
      tensor[b][a] = tensor[a][b]
    end
  end
  return tensor
end

---@param mesh tufa.Mesh
local function warn_of_multipliers(mesh)
  local unused = {}
  for _, name in ipairs(mesh.arrays) do
    unused[#unused + 1] = name:find "^MULT[XYZ]" and name or nil
  end
  if unused[1] then
    tufa.warn(("the deck scales the flow across faces by %s, which the permeability of a cell cannot hold; give "
      .. "such faces a condition, by mesh:add_interface"):format(table.concat(unused, ", ")))
  end
end

--- The fields initial_porosity and permeability, for model:define. NTG and MULTPV count in them.
---@param mesh tufa.Mesh from tufa.mesh.read
---@return table<string, tufa.Field>
function eclipse.rock(mesh)
  local porosity, net, more = mesh:array "PORO", optional_array(mesh, "NTG") or {}, optional_array(mesh, "MULTPV") or {}
  for cell, value in ipairs(porosity) do
    porosity[cell] = value * (net[cell] or 1) * (more[cell] or 1)
  end
  warn_of_multipliers(mesh)
  return { initial_porosity = tufa.by_cell(porosity), permeability = permeability_of(mesh, net) }
end

return tufa.strict(eclipse, "function of physics.eclipse")
