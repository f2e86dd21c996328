--- The journal's entries in their order, each a letter and some bytes. The latest are held in memory
--- and go into the checkpoint. Those before them are in journal.bin, which most runs never need.
local native = require "tufa.native"

local open = io.open

local tape = {
  REQUEST = "(", -- the script asks a model, or advances it; up to the next of these two:
  ANSWER = ")",
  FAILURE = "!",
  CALL = "<", -- a model calls a function of the script; up to:
  RETURN = ">",
  GIVEN = "=", -- the checksum of something that the script has given
  HELD = "?", -- what a law learnt from another model, while its own model started
  EFFECTS = "~", -- of laws on the script's variables
}

local LONGEST_TAIL, LONGEST_WITHOUT_FOLDER, HEAD_SIZE = 1 << 18, 1 << 26, 5

---@class tufa.TapeState
---@field stored integer bytes in the file
---@field crc integer of those
---@field tail string

local path, file = "", nil
local stored, crc = 0, 0
local tail, tail_size = {}, 0
local read_position = 0
local is_lost = false

---@param folder string of the results
function tape.begin(folder)
  path = folder .. "/journal.bin"
end

-- Writing

--- A script that has no folder yet may never get one, so only so much is kept for it.
local function store_tail()
  if not native.extend_journal(path) then
    is_lost = tail_size > LONGEST_WITHOUT_FOLDER
    tail = is_lost and {} or tail
    return
  end
  local bytes = table.concat(tail)
  native.extend_journal(path, bytes, stored)
  stored, crc, tail, tail_size = stored + #bytes, native.crc32(bytes, crc), {}, 0
end

--- Returns where the entry begins.
---@param kind string
---@param bytes string
---@return integer
function tape.write(kind, bytes)
  local position = stored + tail_size
  if is_lost then
    return position
  end
  tail[#tail + 1], tail_size = string.pack("<c1s4", kind, bytes), tail_size + HEAD_SIZE + #bytes
  if tail_size > LONGEST_TAIL then
    store_tail()
  end
  return position
end

--- Nil if entries have been dropped.
---@return tufa.TapeState?
function tape.save()
  if is_lost then
    return nil
  elseif tail_size > LONGEST_TAIL then
    store_tail()
  end
  if stored > 0 then
    native.extend_journal(path, "", stored, true)
  end
  tail = { table.concat(tail) }
  return { stored = stored, crc = crc, tail = tail[1] }
end

-- Reading

---@return boolean
local function file_is_whole()
  local sum, left = 0, stored
  while file and left > 0 do
    local piece = file:read(math.min(left, 1 << 20))
    if not piece then
      return false
    end
    sum, left = native.crc32(piece, sum), left - #piece
  end
  return left == 0 and sum == crc
end

--- Entries are then read from the first, and written after the last.
---@param state tufa.TapeState
function tape.load(state)
  stored, crc, tail, tail_size = state.stored, state.crc, { state.tail }, #state.tail
  file = stored > 0 and open(path, "rb") or nil
  if not file_is_whole() then
    native.fail(("cannot resume: %s is missing or damaged"):format(path))
  end
end

---@param from integer
---@param count integer
---@return string
local function bytes_at(from, count)
  if from >= stored then
    return tail[1]:sub(from - stored + 1, from - stored + count)
  end
  file:seek("set", from)
  return file:read(count)
end

--- Nil at the end.
---@return string? kind, string bytes
function tape.read()
  if read_position == stored + tail_size then
    return nil, ""
  end
  local kind, size = string.unpack("<c1I4", bytes_at(read_position, HEAD_SIZE))
  local bytes = size > 0 and bytes_at(read_position + HEAD_SIZE, size) or ""
  read_position = read_position + HEAD_SIZE + size
  return kind, bytes
end

---@return integer
function tape.position()
  return read_position
end

---@param position integer
function tape.seek(position)
  read_position = position
end

local DEPTHS = { [tape.REQUEST] = 1, [tape.CALL] = 1, [tape.ANSWER] = -1, [tape.FAILURE] = -1, [tape.RETURN] = -1 }

--- Reads to the end of the request or call that was just begun.
function tape.skip_rest()
  local depth = 1
  while depth > 0 do
    local kind = tape.read()
    depth = kind and depth + (DEPTHS[kind] or 0) or 0
  end
end

return tape
