--- The options of a species or a phase, in a database in PHREEQC's format.

---@param text string
---@return string[]
local function words_in(text)
  local words = {}
  for word in text:gmatch "%S+" do
    words[#words + 1] = word
  end
  return words
end

--- In PHREEQC's order, since an abbreviation means the first that begins with it.
local NAMES = {
  species = words_in [[no_check check gamma mb mass_balance log_k logk delta_h deltah analytical_expression a_e ae
    mole_balance llnl_gamma co2_llnl_gamma activity_water add_logk add_log_k add_constant dw erm_ddl millero vm
    viscosity]],
  phase = words_in [[no_check check log_k logk delta_h deltah analytical_expression a_e ae add_logk add_log_k
    add_constant t_c p_c omega vm]],
  exchange = words_in [[no_check check mb mass_balance log_k logk delta_h deltah analytical_expression a_e ae
    mole_balance gamma davies offset llnl_gamma add_logk add_log_k add_constant vm]],
  surface = words_in [[no_check check mb mass_balance log_k logk delta_h deltah analytical_expression a_e ae
    mole_balance offset add_logk add_log_k add_constant cd_music music vm]],
}
local SYNONYMS = {
  logk = "log_k", deltah = "delta_h", a_e = "analytical_expression", ae = "analytical_expression",
  add_log_k = "add_logk",
}
--- Of properties that are not computed here.
local UNUSED = { dw = true, erm_ddl = true, viscosity = true }
local UNSUPPORTED = { add_logk = true, cd_music = true, music = true }

--- The numbers that a text begins with, and the word after them.
---@param text string
---@return number[], string
local function numbers_in(text)
  local numbers = {}
  for word in text:gmatch "[^%s=]+" do
    if not tonumber(word) then
      return numbers, word
    end
    numbers[#numbers + 1] = tonumber(word)
  end
  return numbers, ""
end

--- Each returns whether it understood the word after the numbers.
---@type table<string, fun(entry: physics.Reaction, numbers: number[], word: string): boolean?>
local readers = {}

function readers.log_k(entry, numbers) entry.log_k = numbers[1] end
function readers.gamma(entry, numbers) entry.gamma, entry.llnl_gamma = numbers, nil end
function readers.llnl_gamma(entry, numbers) entry.llnl_gamma = numbers[1] end
function readers.t_c(entry, numbers) entry.t_c = numbers[1] end
function readers.p_c(entry, numbers) entry.p_c = numbers[1] end
function readers.omega(entry, numbers) entry.omega = numbers[1] end
function readers.volume(entry, numbers) entry.volume = numbers end
function readers.analytical_expression(entry, numbers) entry.analytic = numbers end
function readers.add_constant(entry, numbers) entry.add_constant = (entry.add_constant or 0) + numbers[1] end

function readers.delta_h(entry, numbers, unit)
  entry.delta_h = numbers[1] * (unit:find "^[jc]" and 1 or 1e3) * (unit:find "^k?c" and 4.184 or 1)
  return unit == "" or unit:find "^[kjc]" ~= nil
end

function readers.vm(entry, numbers, unit)
  entry.molar_volume = numbers[1] * (unit:find "^dm3" and 1e-3 or unit:find "^m3" and 1 or 1e-6)
end

--- With a dash, any beginning of a name will do. With none, it takes the whole name or a number.
---@param kind "species"|"phase"|"exchange"|"surface"
---@param word string
---@param may_be_short boolean
---@return string?
local function option_named(kind, word, may_be_short)
  word = may_be_short and word:find "^analyt" and "analyt" or word
  for _, name in ipairs(NAMES[kind]) do
    if name == word or may_be_short and name:sub(1, #word) == word then
      return name == "vm" and kind ~= "phase" and "volume" or SYNONYMS[name] or name
    end
  end
  return nil
end

--- Returns nil if the line is not an option, and false if it lacks its number.
---@param kind "species"|"phase"|"exchange"|"surface"
---@param entry physics.Reaction
---@param line string
---@return boolean?
return function(kind, entry, line)
  local dash, word, rest = line:lower():match "^(%-?)(%a[%w_]*)(.*)$"
  local numbers, after = numbers_in(rest or "")
  local is_short = word and (word:find "^[ldag]$" or word:find "^analyt") and numbers[1] and not rest:find "="
  local name = word and not rest:find "^[^%s=.+-]" and option_named(kind, word, dash == "-" or is_short)
  if not name and dash ~= "-" then
    return nil
  elseif readers[name] and not numbers[1] then
    return false
  elseif readers[name] then
    local is_understood = readers[name](entry, numbers, after) ~= false and not after:find "^[+-]?%.?%d"
    entry.unread = not is_understood and line or entry.unread
  elseif name == "davies" then
    entry.gamma = { 0, 0 }
  elseif UNSUPPORTED[name] then
    entry.unsupported = name
  elseif name == "no_check" or name == "check" then
    entry.no_check = name == "no_check"
  elseif name == "co2_llnl_gamma" then
    entry.co2_llnl_gamma = true
  elseif not UNUSED[name] then
    entry.unread = line
  end
  return true
end
