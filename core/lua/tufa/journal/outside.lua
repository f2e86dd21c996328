--- What a script reads and writes by Lua's own means. Files, modules and variables of the environment
--- become inputs of the run, and a replay neither repeats nor sees what came later in its own files.
local native = require "tufa.native"
local effects = require "tufa.journal.effects"
local replay = require "tufa.journal.replay"

local open = io.open
local LONGEST_KEPT = 1 << 16 -- of a result that is read back. A longer one may only grow.

---@type table the journal
local journal

--- Calls `note` with a function's first argument, if that is a text, before the function itself.
---@param holder table
---@param name string
---@param note fun(text: string)
local function precede(holder, name, note)
  local original = holder[name]
  holder[name] = function(...)
    if type((...)) == "string" then
      note(...)
    end
    return original(...)
  end
end

-- Reading

---@param path string
---@return string?
local function bytes_of(path)
  local file <close> = open(path, "rb")
  return file and file:read "a"
end

--- A file of the results as it was at this point of the script; nil if there was none.
---@param path string
---@param read fun(path: string): string?
---@return string?
local function read_result(path, read)
  local text
  local found = journal.remember(path:match "[^/]*$", function()
    text = read(path)
    return text and #text > LONGEST_KEPT and { #text, native.crc32(text) } or text or false
  end)
  if text or type(found) ~= "table" then
    return text or found or nil
  end
  text = (read(path) or ""):sub(1, found[1])
  return native.crc32(text) == found[2] and text
    or replay.refuse(("the script reads %s, which has since been written again"):format(path))
end

---@param path string
---@return boolean
local function is_result(path)
  return not native.is_parallel() and native.is_result(path)
end

---@param path string
---@param mode string?
---@return file*?, string?, integer?
local function open_to_read(path, mode)
  native.note_input(path)
  if not is_result(path) then
    return open(path, mode)
  end
  local text = read_result(path, bytes_of)
  if not replay.is_on or text == bytes_of(path) then
    return open(path, mode)
  elseif not text then
    return nil, path .. ": No such file or directory", 2
  end
  local copy = assert(io.tmpfile())
  assert(copy:write(text)):seek "set"
  return copy
end

-- Writing

---@type table<file*, true>
local muted = setmetatable({}, { __mode = "k" })

--- Others may append to a file outside the folder too, so it cannot be cut back.
---@param file file*
---@param path string
local function mute_in_replay(file, path)
  if not next(muted) then
    local methods = getmetatable(file).__index
    local write = methods.write
    function methods.write(self, ...)
      return replay.is_on and muted[self] and self or write(self, ...)
    end
  end
  muted[file] = true
  local text = ("the script appends to %s, outside its results folder, so lines from after the checkpoint may be "
    .. "there twice; write it through tufa.result_path"):format(path)
  native.warn(text, text)
end

---@param path string
---@param mode string?
---@return file*?, string?, integer?
local function open_any(path, mode)
  local kind = type(path) == "string" and tostring(mode or "r"):sub(1, 1)
  if kind == "r" and not tostring(mode):find "%+" then
    return open_to_read(path, mode)
  end
  local is_inside = (kind == "w" or kind == "a") and native.note_output(path, kind == "a")
  local file, fault, code = open(path, mode)
  if not file then
    return nil, fault, code
  elseif kind == "a" and not is_inside and replay.is_on then
    mute_in_replay(file, path)
  end
  return file
end

local function watch_files()
  local lines, read_text = io.lines, native.read_text
  io.open = open_any -- luacheck: ignore 122
  function io.lines(path, ...) -- luacheck: ignore 122
    local file = type(path) == "string" and open_to_read(path)
    if not file then
      return lines(path, ...)
    elseif replay.is_on then
      return file:lines(...), nil, nil, file
    end
    file:close()
    return lines(path, ...)
  end
  function native.read_text(path)
    return not journal.is_in_law() and native.is_result(path) and read_result(path, read_text) or read_text(path)
  end
  precede(io, "input", native.note_input)
  precede(io, "output", native.note_output)
  precede(_G, "dofile", native.note_input)
  precede(_G, "loadfile", native.note_input)
end

local function watch_modules()
  for position = 2, 4 do
    local search = package.searchers[position]
    package.searchers[position] = function(name)
      local loader, path = search(name)
      if path and not name:find "^tufa%f[.\0]" then
        native.note_input(path)
      end
      return loader, path
    end
  end
end

local function watch_random_numbers()
  local random, seed = math.random, math.randomseed
  function math.random(...) -- luacheck: ignore 122
    if journal.is_in_law() then
      effects.note_draw(select("#", ...) > 0)
    end
    return random(...)
  end
  function math.randomseed(...) -- luacheck: ignore 122
    local first, second = seed(...)
    journal.give("math.randomseed", { first, second })
    return first, second
  end
end

---@param the_journal table
return function(the_journal)
  journal = the_journal
  watch_files()
  watch_modules()
  watch_random_numbers()
  precede(os, "getenv", native.note_variable)
end
