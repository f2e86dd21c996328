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

local WORDS = {
  id = true, kind = true, alk_as = true, mineral = true, salt = true, metal = true, electrostatics = true,
}

---@param line string
---@return string[]
local function cells_in(line)
  local cells = {}
  for cell in (line .. ","):gmatch '[%s"]*([^,]-)[%s"]*,' do
    cells[#cells + 1] = cell
  end
  return cells
end

--- The rows of one of PHREEQC's tables. Unlike tufa.read_csv, it takes words and empty cells.
---@param path string
---@param required string[]? the columns that every row must fill
---@return table<string, number|string>[]
function beaker.read_rows(path, required)
  local lines, rows = tufa.read_lines(path), {}
  for number = 2, #lines do
    local cells, row = cells_in(lines[number]), {}
    for i, name in ipairs(cells_in(lines[1])) do
      local cell = cells[i] or ""
      if cell ~= "" and not WORDS[name] and not tonumber(cell) then
        tufa.fail(("%s, line %d: '%s' under '%s' is not a number"):format(path, number, cell, name))
      end
      row[name] = tonumber(cell) or cell ~= "" and cell or nil
    end
    for _, name in ipairs(next(row) and required or {}) do
      row[name] = row[name] or tufa.fail(("%s, line %d: there is no value of '%s'"):format(path, number, name))
    end
    rows[#rows + 1] = next(row) and row or nil
  end
  return rows[1] and rows or tufa.fail(path .. " has no rows under its names")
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
