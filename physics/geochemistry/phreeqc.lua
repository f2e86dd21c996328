--- Reads a database in PHREEQC's format.
local tufa = require "tufa"
local masters = require "physics.geochemistry.masters"
local read_option = require "physics.geochemistry.phreeqc_options"

---@class physics.Reaction
---@field reaction string such as "CO3-2 + H+ = HCO3-"
---@field log_k? number at 25 °C
---@field delta_h? number J/mol
---@field analytic? number[] which overrules the two before
---@field gamma? number[] Debye-Hückel's a and b
---@field llnl_gamma? number the ion's size in the B-dot model, Å
---@field co2_llnl_gamma? boolean in the B-dot model, it is salted out as CO₂ is
---@field add_constant? number added to log K
---@field molar_volume? number of a phase, m³/mol
---@field volume? number[] of a species: the coefficients of its Vm
---@field t_c? number a gas's critical temperature, K
---@field p_c? number its critical pressure, atm
---@field omega? number its acentric factor
---@field no_check? boolean its charge need not balance
---@field place? string its file and line
---@field unread? string a line that may matter, and is not understood
---@field unsupported? string an option that changes log K, and is not read

---@class physics.Sorbents
---@field masters table<string, string> the master species of each site
---@field species physics.Reaction[]
---@field fault? string a line that could not be read, which matters only if they are used

---@class physics.Database
---@field masters table<string, { species: string, alkalinity: number?, formula: string?, weight: number? }>
---@field species physics.Reaction[]
---@field phases table<string, physics.Reaction>
---@field b_dot? table<string, number[]> temperatures, dh_a, dh_b, bdot and co2_coefs
---@field exchange? physics.Sorbents
---@field surface? physics.Sorbents
---@field pitzer? physics.Pitzer

--- A line that begins with one of these, in any case, begins a block.
local KEYWORDS = {}
for keyword in ([[SOLUTION_MASTER_SPECIES SOLUTION_SPECIES PHASES EXCHANGE_MASTER_SPECIES EXCHANGE_SPECIES
  SURFACE_MASTER_SPECIES SURFACE_SPECIES LLNL_AQUEOUS_MODEL_PARAMETERS LLNL_AQUEOUS_MODEL PITZER SIT RATES END
  NAMED_EXPRESSIONS NAMED_LOG_K NAMED_ANALYTICAL_EXPRESSION NAMED_ANALYTICAL_EXPRESSIONS ISOTOPES ISOTOPE_RATIOS
  ISOTOPE_ALPHAS CALCULATE_VALUES MEAN_GAMMAS GAS_BINARY_PARAMETERS RATE_PARAMETERS_PK RATE_PARAMETERS_SVD
  RATE_PARAMETERS_HERMANSKA TITLE COMMENT DATABASE KNOBS PRINT SELECTED_OUTPUT USER_PRINT USER_PUNCH USER_GRAPH
  SOLUTION SOLUTION_SPREAD EQUILIBRIUM_PHASES PURE_PHASES EXCHANGE SURFACE GAS_PHASE SOLID_SOLUTIONS KINETICS
  REACTION REACTION_TEMPERATURE REACTION_PRESSURE INCREMENTAL_REACTIONS INVERSE_MODELING RUN_CELLS MIX USE SAVE COPY
  DUMP DELETE TRANSPORT ADVECTION]]):gmatch "%S+" do
  KEYWORDS[keyword] = true
end

---@type table<string, fun(database: physics.Database, line: string, state: table): boolean?>
local blocks = { PITZER = require "physics.geochemistry.phreeqc_pitzer" }

function blocks.SOLUTION_MASTER_SPECIES(database, line)
  local element, species, alkalinity, formula, weight = line:match "^(%S+)%s+(%S+)%s+(%S+)%s*(%S*)%s*(%S*)"
  if element then
    database.masters[masters.name_of(element)] = {
      species = species, alkalinity = tonumber(alkalinity), formula = formula, weight = tonumber(weight),
    }
  end
  return element ~= nil
end

---@param kind "species"|"exchange"|"surface"
---@param list physics.Reaction[]
---@param line string
---@param state table
---@return boolean?
local function read_species(kind, list, line, state)
  local read = state.entry and read_option(kind, state.entry, line)
  if read ~= nil or not line:find "=" then
    return read
  end
  state.entry = { reaction = line, place = state.place }
  table.insert(list, state.entry)
  return true
end

function blocks.SOLUTION_SPECIES(database, line, state)
  return read_species("species", database.species, line, state)
end

---@param database physics.Database
---@param kind "exchange"|"surface"
---@param is_master boolean
---@param line string
---@param state table
---@return true
local function read_sorbent(database, kind, is_master, line, state)
  database[kind] = database[kind] or { masters = {}, species = {} }
  local part, site, master = database[kind], line:match "^(%S+)%s+(%S+)"
  if is_master and site then
    part.masters[site] = master
  elseif is_master or not read_species(kind, part.species, line, state) then
    part.fault = part.fault or ("%s: cannot read '%s'"):format(state.place, line)
  end
  return true
end

function blocks.EXCHANGE_MASTER_SPECIES(database, ...) return read_sorbent(database, "exchange", true, ...) end
function blocks.EXCHANGE_SPECIES(database, ...) return read_sorbent(database, "exchange", false, ...) end
function blocks.SURFACE_MASTER_SPECIES(database, ...) return read_sorbent(database, "surface", true, ...) end
function blocks.SURFACE_SPECIES(database, ...) return read_sorbent(database, "surface", false, ...) end

--- A line that is no option and no reaction names a phase.
function blocks.PHASES(database, line, state)
  local read = state.entry and read_option("phase", state.entry, line)
  if read ~= nil then
    return read
  elseif not line:find "=" then
    state.entry = { place = state.place }
    database.phases[line:match "%S+"] = state.entry
  elseif state.entry then
    state.entry.reaction = line
  end
  return state.entry ~= nil
end

local B_DOT_LISTS = { "temperatures", "adh", "debye_huckel_a", "dh_a", "bdh", "debye_huckel_b", "dh_b", "bdot", "b_dot",
  "c_co2", "co2_coefs" }
local B_DOT_SYNONYMS = {
  adh = "dh_a", debye_huckel_a = "dh_a", bdh = "dh_b", debye_huckel_b = "dh_b", b_dot = "bdot", c_co2 = "co2_coefs",
}

---@param word string
---@return string?
local function b_dot_list_named(word)
  for _, name in ipairs(B_DOT_LISTS) do
    if name:sub(1, #word) == word then
      return B_DOT_SYNONYMS[name] or name
    end
  end
  return nil
end

--- Each list may go on over several lines.
function blocks.LLNL_AQUEOUS_MODEL_PARAMETERS(database, line, state)
  database.b_dot = database.b_dot or {}
  local word, rest = line:lower():match "^%-?(%a[%w_]*)(.*)$"
  if word then
    local name = b_dot_list_named(word)
    if not name then
      return false
    end
    state.list = {}
    database.b_dot[name] = state.list
  end
  for number in (rest or line):gmatch "%S+" do
    if not state.list or not tonumber(number) then
      return false
    end
    table.insert(state.list, tonumber(number))
  end
  return true
end
blocks.LLNL_AQUEOUS_MODEL = blocks.LLNL_AQUEOUS_MODEL_PARAMETERS

local DEEPEST_INCLUDE = 8

--- Without comments. A semicolon parts two lines, and a backslash at the end joins two. A file that is
--- included lies beside the one that names it.
---@param path string
---@param visit fun(line: string, place: string)
---@param depth integer
local function for_each_line(path, visit, depth)
  local function visit_or_include(line, place)
    local included = line:sub(1, 8):upper() == "INCLUDE$" and line:match "^%S+%s+(.+)$"
    if not included then
      return visit(line, place)
    elseif depth == DEEPEST_INCLUDE then
      tufa.fail(("%s: files include one another more than %d deep"):format(place, DEEPEST_INCLUDE))
    end
    for_each_line(included:find "^/" and included or (path:match "^.*/" or "") .. included, visit, depth + 1)
  end
  local parts = {}
  local lines = tufa.read_lines(path)
  for number, whole_line in ipairs(lines) do
    local text, joins = whole_line:gsub("#.*", ""):gsub("\\%s*$", " ")
    parts[#parts + 1] = text
    if joins == 0 or number == #lines then
      for line in table.concat(parts):gmatch "[^;%s][^;]*" do
        visit_or_include(line:match ".*%S", ("%s, line %d"):format(path, number))
      end
      parts = {}
    end
  end
end

---@param path string
---@return physics.Database
return function(path)
  local database, keyword, state = { masters = {}, species = {}, phases = {} }, "", {}
  for_each_line(path, function(line, place)
    local word = line:match "%S+"
    state.place = place
    -- Any other name in capitals is a keyword too, except where it may be a phase's.
    if KEYWORDS[word:upper()] or keyword ~= "PHASES" and line:find "^%u%u%u+_[%u_]+$" then
      keyword, state = word:upper(), {}
    elseif keyword == "SIT" then
      tufa.fail(state.place .. ": the SIT model of activity is not supported")
    elseif blocks[keyword] and not blocks[keyword](database, line, state) then
      tufa.fail(("%s: cannot read '%s'"):format(state.place, line))
    end
  end, 0)
  return database
end
