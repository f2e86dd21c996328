--- What the commands share: their flags, other processes, and templates.
local native = require "tufa.native"
local trim = require "tufa.text".trim

local support = {}

---@param flag string
---@param text string
---@param so_far any
---@param default any
---@return any
local function value_of(flag, text, so_far, default)
  if type(default) == "table" then
    return support.joined { so_far, { text } }
  elseif type(default) == "number" then
    return tonumber(text) or native.fail(("%s needs a number, not '%s'"):format(flag, text))
  end
  return text
end

--- Splits arguments into words and flags. A flag whose default is false takes no value, and one whose
--- default is a list may be given again.
---@param arguments string[]
---@param defaults table<string, any> by the flags' names, such as "--out"; "" for no default
---@return string[] words, table<string, any> flags
function support.parse(arguments, defaults)
  local words, flags, names, position = {}, {}, {}, 1
  for name, default in pairs(defaults) do
    flags[name], names[#names + 1] = default ~= "" and default or nil, name
  end
  while arguments[position] do
    local word, attached = arguments[position]:match "^(%-%-[%w-]+)=(.*)$"
    if not word then
      word, attached = arguments[position]:match "^(%-%a)(%d+)$"
    end
    word = word or arguments[position]
    if not word:find "^%-%D" then
      words[#words + 1] = word
    elseif defaults[word] == nil then
      native.fail_unknown("flag", word, names)
    elseif defaults[word] == false then
      flags[word] = not attached or native.fail(word .. " takes no value")
    else
      position = position + (attached and 0 or 1)
      local text = attached or arguments[position] or native.fail(word .. " needs a value")
      flags[word] = value_of(word, text, flags[word], defaults[word])
    end
    position = position + 1
  end
  return words, flags
end

---@generic T
---@param lists T[][]
---@return T[]
function support.joined(lists)
  local all = {}
  for _, list in ipairs(lists) do
    table.move(list, 1, #list, #all + 1, all)
  end
  return all
end

--- FNV-1a, as 16 digits.
---@param text string
---@return string
function support.hash(text)
  local hash = 0xcbf29ce484222325
  for position = 1, #text do
    hash = (hash ~ text:byte(position)) * 0x100000001b3
  end
  return ("%016x"):format(hash)
end

--- The value of -j.
---@param jobs number
function support.check_jobs(jobs)
  if not math.tointeger(jobs) or jobs < 1 then
    native.fail "-j takes a whole number from 1"
  end
end

--- Starts a process for each item, `jobs` at a time.
---@generic T
---@param items T[]
---@param jobs integer
---@param start fun(item: T): integer
---@param on_end fun(item: T, status: integer, ended: integer)
function support.in_parallel(items, jobs, start, on_end)
  local running, started = {}, 0
  for ended = 1, #items do
    while started < math.min(#items, ended - 1 + jobs) do
      started = started + 1
      running[start(items[started])] = items[started]
    end
    local process, status = native.wait()
    on_end(running[process], status, ended)
  end
end

--- A command for the shell, in which no word has any special meaning.
---@param words (string|number)[]
---@return string
function support.quoted(words)
  local quoted = {}
  for position, word in ipairs(words) do
    quoted[position] = "'" .. tostring(word):gsub("'", [['\'']]) .. "'"
  end
  return table.concat(quoted, " ")
end

--- Runs a program, and returns its exit status and all that it printed.
---@param words (string|number)[]
---@return integer status, string output
function support.execute(words)
  local pipe = assert(io.popen(support.quoted(words) .. " 2>&1"))
  local output = pipe:read "a"
  return select(3, pipe:close()), output
end

--- Why a run of tufa failed, from all that it printed.
---@param log string the path of that
---@param status integer
---@return string
function support.cause_of_failure(log, status)
  return trim(("\n" .. native.read_text(log)):match ".*\ntufa: (.*)" or ("it ended with status %d"):format(status))
end

--- Where a command writes when it is not told.
---@param script string
---@param command string
---@return string
function support.default_folder(script, command)
  return ("results/%s-%s"):format(script:gsub("^.*/", ""):gsub("%.lua$", ""), command)
end

--- Copies a folder of share/templates to a new one, filling in each @KEY@.
---@param template string
---@param folder string
---@param values table<string, string>
function support.copy_template(template, folder, values)
  if #native.list_folder(folder) > 0 then
    native.fail(("%s already exists, and is not empty"):format(folder))
  end
  local home = native.home()
  values.RUNTIME, values.LIBRARY = home.runtime, home.library
  values.SHARE, values.PKG_CONFIG = home.share, home.pkg_config
  native.make_folder(folder)
  for _, source in ipairs { home.share .. "/templates/common", home.share .. "/templates/" .. template } do
    for _, name in ipairs(native.list_folder(source)) do
      local text = native.read_text(source .. "/" .. name):gsub("@([%u_]+)@", values)
      native.write_file(folder .. "/" .. name, text)
    end
  end
end

return support
