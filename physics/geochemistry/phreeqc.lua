--- Reads the master species, solution species and phases of a database in PHREEQC's format.
local tufa = require "tufa"

---@class physics.Reaction
---@field reaction string such as "CO3-2 + H+ = HCO3-"
---@field log_k? number at 25 °C
---@field delta_h? number J/mol
---@field analytic? number[] which overrules the two before
---@field gamma? number[] Debye-Hückel's a and b
---@field molar_volume? number m³/mol
---@field unsupported? string an option that changes log K, and is not read

---@class physics.Database
---@field masters table<string, { species: string, formula: string?, weight: number? }> by element
---@field species physics.Reaction[]
---@field phases table<string, physics.Reaction>
---@field others? table<string, string> the keyword of each name in blocks that are not read

local SHORT_KEYWORDS = { RATES = true, END = true, SIT = true, PITZER = true }
--- Of properties that are not computed here. They may be written without a dash.
local UNUSED_OPTIONS = {}
for name in ("t_c p_c omega no_check dw erm_ddl viscosity mole_balance llnl_gamma co2_llnl_gamma"):gmatch "%S+" do
  UNUSED_OPTIONS[name] = true
end
local JOULES = { k = 1e3, kj = 1e3, kc = 4184, j = 1, jo = 1, c = 4.184, ca = 4.184 }

---@param text string
---@return number[]
local function numbers_in(text)
  local numbers = {}
  for word in text:gmatch "%S+" do
    if not tonumber(word) then
      break
    end
    numbers[#numbers + 1] = tonumber(word)
  end
  return numbers
end

--- Returns nil if the line is not an option, and false if it lacks its number.
---@param entry physics.Reaction
---@param line string
---@return boolean?
local function read_option(entry, line)
  local dash, name, rest = line:lower():match "^(%-?)([%a_]+)%s*(.*)$"
  local numbers = numbers_in(rest or "")
  if name == "log_k" or name == "logk" or name == "l" then
    entry.log_k = numbers[1]
  elseif name == "delta_h" or name == "deltah" or name == "d" then
    entry.delta_h = numbers[1] and numbers[1] * (JOULES[rest:match "%s(%a%a?)" or "k"] or 1e3)
  elseif name and (name:find "^analyt" or name == "a_e" or name == "ae" or name == "a") then
    entry.analytic = numbers
  elseif name == "gamma" or name == "g" then
    entry.gamma = numbers
  elseif name == "vm" then
    entry.molar_volume = numbers[1] and numbers[1] * (rest:find "dm3" and 1e-3 or rest:find "%sm3" and 1 or 1e-6)
  elseif name and name:find "^add_" then
    entry.unsupported = name
    return true
  else
    return dash == "-" or UNUSED_OPTIONS[name]
  end
  return #numbers > 0
end

---@type table<string, fun(database: physics.Database, line: string, state: table): boolean?>
local blocks = {}

function blocks.SOLUTION_MASTER_SPECIES(database, line)
  local element, species, formula, weight = line:match "^(%S+)%s+(%S+)%s+%S+%s*(%S*)%s*(%S*)"
  if element then
    database.masters[element] = { species = species, formula = formula, weight = tonumber(weight) }
  end
  return element ~= nil
end

function blocks.SOLUTION_SPECIES(database, line, state)
  if not line:find "=" then
    return state.entry and read_option(state.entry, line)
  end
  state.entry = { reaction = line }
  table.insert(database.species, state.entry)
  return true
end

function blocks.PHASES(database, line, state)
  if line:find "=" and state.entry then
    state.entry.reaction = line
    return true
  end
  local read = state.entry and read_option(state.entry, line)
  if read == nil then
    state.entry = {}
    database.phases[line:match "%S+"] = state.entry
  end
  return read ~= false
end

---@param path string
---@return physics.Database
return function(path)
  local database, keyword, state = { masters = {}, species = {}, phases = {}, others = {} }, "", {}
  for number, whole_line in ipairs(tufa.read_lines(path)) do
    for line in whole_line:gsub("#.*", ""):gmatch "[^;%s][^;]*" do
      line = line:match ".*%S"
      local word = line:upper()
      if blocks[word] or SHORT_KEYWORDS[word] or line:find "^%u%u%u+_[%u_]+$" then
        keyword, state = word, {}
        database.others[word] = word
      elseif not blocks[keyword] then
        database.others[line:match "%S+"] = database.others[line:match "%S+"] or keyword
      elseif not blocks[keyword](database, line, state) then
        tufa.fail(("%s, line %d: cannot read '%s'"):format(path, number, line))
      end
    end
  end
  if database.others.PITZER or database.others.SIT then
    tufa.fail(path .. " is for Pitzer's or the SIT activity model, which are not supported")
  end
  return database
end
