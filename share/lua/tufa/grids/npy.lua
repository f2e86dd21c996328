--- NumPy's .npy files, of versions 1 to 3: a header that is a Python dictionary, and then the numbers.
local native = require "tufa.native"

local MOST_VALUES, LONGEST_HEADER, RUN = 3e7, 10000, 200
local FORMATS = { f4 = "f", f8 = "d", i1 = "i1", i2 = "i2", i4 = "i4", i8 = "i8", u1 = "I1", u2 = "I2", u4 = "I4",
  b1 = "I1" }

---@param path string
---@param problem string
local function fail(path, problem)
  native.fail(("%s: %s"):format(path, problem))
end

---@param path string
---@param file file*
---@return string
local function read_header(path, file)
  local start = file:read(8) or ""
  local width = start:byte(7) == 1 and 2 or 4
  local bytes = file:read(width) or ""
  local length = #bytes == width and string.unpack("<I" .. width, bytes) or 0
  local header = length <= LONGEST_HEADER and file:read(length) or ""
  return header:find "'shape'" and header or fail(path, "its header is cut short or damaged")
end

--- The lengths of the axes, x first.
---@param path string
---@param header string
---@return integer[] cells, integer count
local function read_shape(path, header)
  local cells, count = {}, 1.0
  for digits in (header:match "'shape': ?%(([^)]*)%)" or ""):gmatch "%d+" do
    table.insert(cells, 1, tonumber(digits))
    count = count * cells[1]
  end
  if #cells < 1 or #cells > 3 or not (count >= 1 and count <= MOST_VALUES) then
    fail(path, ("a grid has 1 to 3 axes, and 1 to %d values"):format(MOST_VALUES))
  end
  return cells, math.tointeger(count)
end

--- Fortran's order has the last of our axes running fastest.
---@param values number[]
---@param cells integer[]
---@return number[]
local function transposed(values, cells)
  local nx, ny, nz, turned = cells[1], cells[2] or 1, cells[3] or 1, {}
  for position = 0, #values - 1 do
    local x, y, z = position % nx, position // nx % ny, position // (nx * ny)
    turned[position + 1] = values[z + nz * (y + ny * x) + 1]
  end
  return turned
end

---@param path string
---@return tufa.Grid
return function(path)
  local file <close> = assert(io.open(path, "rb"))
  local header = read_header(path, file)
  local order, kind = header:match "'descr': ?'([<>|=])(%w+)'"
  local format = FORMATS[kind] or fail(path, "its type is not read; save it with astype(float)")
  local cells, count = read_shape(path, header)
  local values, size = {}, string.packsize(format)
  while #values < count do
    local run = math.min(RUN, count - #values)
    local bytes = file:read(run * size) or ""
    if #bytes < run * size then
      fail(path, "its data are cut short")
    end
    table.move({ string.unpack((order == ">" and ">" or "<") .. format:rep(run), bytes) }, 1, run, #values + 1, values)
  end
  for position, value in ipairs(values) do
    values[position] = value + 0.0
  end
  return { values = header:find "'fortran_order': ?True" and transposed(values, cells) or values, cells = cells }
end
