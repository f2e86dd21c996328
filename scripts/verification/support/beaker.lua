--- One closed cell of water, and the comparison of many with the rows of a table.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local verify = require "support.verify"

local beaker = { POROSITY = 0.01 } -- so that any amount of mineral fits

--- In mol/m³ of rock, what a batch has for each litre of its water.
---@param amount number
---@return number
function beaker.per_rock(amount) return amount * 1e3 * beaker.POROSITY end

--- The setup's `water` fills the cell, which has its temperature and pressure.
---@param setup table that of physics.geochemistry, with one `water`
---@return tufa.Model, tufa.Plugin
function beaker.fill(setup)
  local water = setup.water
  local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 1 } }
  model:define { porosity = beaker.POROSITY, temperature = water.temperature or 25, pressure = water.pressure }
  setup.waters, setup.water, setup.initial, setup.transport = { sample = water }, nil, "sample", false
  return model, (geochemistry.add(model, setup))
end

--- What a column of PHREEQC's tables means: tot_X and m_X in mol/kg, gamma_X, SI_X, or a name of its own.
---@param model tufa.Model
---@param column string
---@return number
function beaker.read(model, column)
  local function mean(format, name) return model:mean(format:format(name)) end
  local kind, name = column:match "^(.-)_(.+)$"
  local mass = model:mean "water_mass"
  if kind == "tot" or kind == "m" then
    return mean(kind == "m" and "[%s]" or "total(%s)", name) / mass
  elseif kind == "gamma" then
    return mean("a(%s)", name) * mass / mean("[%s]", name)
  elseif kind == "SI" then
    return mean("SI(%s)", name)
  elseif column == "alk_eq_kg" then
    return model:mean "alkalinity" / mass
  end
  return model:mean(({ I = "ionic_strength", a_water = "a(H2O)", charge_error_pct = "charge_error" })[column] or column)
end

--- The rows of a CSV file without quotes, whose cells are numbers, words, or empty.
---@param path string
---@return table<string, number|string>[]
function beaker.read_rows(path)
  local rows, names = {}, nil
  for _, line in ipairs(tufa.read_lines(path)) do
    local cells = {}
    for cell in (line .. ","):gmatch "%s*([^,]-)%s*," do
      cells[#cells + 1] = cell
    end
    if names and line:find "%S" then
      local row = {}
      for i, name in ipairs(names) do
        row[name] = tonumber(cells[i] or "") or cells[i] ~= "" and cells[i] or nil
      end
      rows[#rows + 1] = row
    end
    names = names or cells
  end
  return rows
end

---@param path string
---@param names string[]
---@param rows table<string, number|string>[]
function beaker.write_rows(path, names, rows)
  local lines = { table.concat(names, ",") }
  for _, row in ipairs(rows) do
    local cells = {}
    for i, name in ipairs(names) do
      cells[i] = type(row[name]) == "number" and ("%.10g"):format(row[name]) or row[name] or ""
    end
    lines[#lines + 1] = table.concat(cells, ",")
  end
  tufa.write_text(path, table.concat(lines, "\n") .. "\n")
end

--- Checks the largest difference in some columns, where the expected rows have them.
---@param computed table<string, number>[]
---@param expected table<string, number>[]
---@param limits { [integer]: string, label: string, absolute: number?, relative: number?, above: number? }
function beaker.compare(computed, expected, limits)
  local worst
  for i, row in ipairs(expected) do
    for _, column in ipairs(limits) do
      if row[column] and row[column] > (limits.above or limits.relative and 0 or -math.huge) then
        local miss = math.abs(computed[i][column] - row[column]) / (limits.relative and row[column] or 1)
        worst = math.max(worst or 0, miss == miss and miss or math.huge)
      end
    end
  end
  if worst then
    (limits.relative and verify.small or verify.at_most)(limits.label, worst, limits.relative or limits.absolute)
  end
end

return beaker
