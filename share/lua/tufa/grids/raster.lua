--- ESRI's ASCII rasters: a few lines of keys, and then the rows from north to south.
local native = require "tufa.native"
local numbers = require "tufa.numbers"
local text = require "tufa.text"

local MOST_VALUES = 3e7
local KEYS = {}
for key in ("ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value"):gmatch "%S+" do
  KEYS[key] = true
end

--- Some programs write decimal commas, and "nan" where there is no value.
---@param word string
---@return number?
local function parse(word)
  return numbers.parse(word, ".") or numbers.parse(word, ",") or word:lower():find "^[-+]?nan$" and 0 / 0 or nil
end

---@param path string
---@param lines string[]
---@return table<string, number> header, integer the first line of values
local function read_header(path, lines)
  local header = {}
  for number, line in ipairs(lines) do
    local key, rest = text.trim(line):lower():match "^([%a_]*)(.*)"
    if KEYS[key] then
      header[key] = parse(text.trim(rest)) or text.fail_at(path, number, key .. " needs one number")
    elseif line:find "%S" then
      return header, number
    end
  end
  return header, #lines + 1
end

---@param path string
---@param header table<string, number>
---@param axis "x"|"y"
---@return integer cells, number size, number origin
local function read_axis(path, header, axis)
  local cells = math.tointeger(header[axis == "x" and "ncols" or "nrows"] or 0)
  local width = header["d" .. axis] or header.cellsize or 0
  local origin = header[axis .. "llcorner"] or header[axis .. "llcenter"] and header[axis .. "llcenter"] - width / 2
  if not (cells and cells >= 1 and width > 0 and origin) then
    native.fail(("%s is neither a .npy file nor an ESRI ASCII raster, which starts with ncols, nrows, xllcorner, "
      .. "yllcorner and cellsize"):format(path))
  end
  return cells, cells * width, origin
end

---@param path string
---@return tufa.Grid
return function(path)
  local lines, values = text.lines(path), {}
  local header, first = read_header(path, lines)
  local columns, width, west = read_axis(path, header, "x")
  local rows, height, south = read_axis(path, header, "y")
  local count, missing = 1.0 * columns * rows, header.nodata_value or -9999
  if count > MOST_VALUES then
    native.fail(("%s has more values than the limit of %d"):format(path, MOST_VALUES))
  end
  for number = first, #lines do
    for word in lines[number]:gmatch "%S+" do
      local value = parse(word) or text.fail_at(path, number, ("'%s' is not a number"):format(word:sub(1, 40)))
      if #values == count then
        text.fail_at(path, number, ("there are more values than %d x %d"):format(columns, rows))
      end
      -- The header may have the mark of a missing value with more digits than the rows do.
      values[#values + 1] = math.abs(value - missing) <= 1e-6 * math.abs(missing) and 0 / 0 or value
    end
  end
  if #values < count then
    native.fail(("%s has %d values, not %d x %d; is it cut short?"):format(path, #values, columns, rows))
  end
  return { values = values, cells = { columns, rows }, size = { width, height }, origin = { west, south },
    top_first = true }
end
