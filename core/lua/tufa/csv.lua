--- Tables of numbers with a header line, as spreadsheets and people save them.
local native = require "tufa.native"
local check = require "tufa.check"
local numbers = require "tufa.numbers"
local paths = require "tufa.paths"

local csv = {}

---@param text string
---@return string
local function trim(text)
  return (text:gsub("\u{a0}", " "):gsub("\u{200b}", ""):match "^%s*(.-)%s*$")
end

--- A separator of " " stands for any run of blanks. Empty entries at the end are dropped.
---@param line string
---@param separator string
---@return string[]
local function split(line, separator)
  local entries, current, quoted = {}, {}, false
  for character in (separator == " " and trim(line):gsub("%s+", " ") or line):gmatch "." do
    if character == '"' then
      quoted = not quoted
    elseif character == separator and not quoted then
      entries[#entries + 1], current = trim(table.concat(current)), {}
    else
      current[#current + 1] = character
    end
  end
  entries[#entries + 1] = trim(table.concat(current))
  while entries[#entries] == "" do
    entries[#entries] = nil
  end
  return entries
end

---@alias tufa.Row { line: integer, [integer]: string }

--- The first separator that the rows of numbers have; with none, there is one column. Semicolons come
--- before commas, which may then be decimal marks.
---@param lines string[]
---@return string
local function find_separator(lines)
  local body = {}
  for _, line in ipairs(lines) do
    local declared = line:match '^"?sep=(.)'
    if declared then
      return declared
    end
    body[#body + 1] = line:find "^[%s\"',;|]*[-+.,]?%d" and trim(line) or nil
  end
  local text = table.concat(body, "\n"):gsub('"[^"]*"', "x")
  for _, separator in ipairs { ";", "\t", "|", "," } do
    if text:find(separator, 1, true) then
      return separator
    end
  end
  return text:find " " and " " or ","
end

---@param row tufa.Row
---@return boolean
local function has_numbers(row)
  for _, entry in ipairs(row) do
    if numbers.parse(entry, ".") or numbers.parse(entry, ",") then
      return true
    end
  end
  return false
end

--- The header is the last line of words before the first row of numbers.
---@param lines string[]
---@param separator string
---@return tufa.Row? header, tufa.Row[] rows
local function find_table(lines, separator)
  local header, rows = nil, {}
  for number, line in ipairs(lines) do
    local row = line:find "^%s*#" and {} or split(line, separator)
    row.line = number
    if #row > 0 and #rows == 0 and not (header and has_numbers(row)) then
      header = row
    elseif #row > 0 and not (header and table.concat(row, ",") == table.concat(header, ",")) then
      rows[#rows + 1] = row
    end
  end
  return header, rows
end

---@param path string
---@param line integer
---@param message string
local function fail_at(path, line, message)
  native.fail(("%s, line %d: %s"):format(path, line, message))
end

--- A comma is the decimal mark if any entry has one. "1,234" alone could be either, and is refused.
---@param path string
---@param rows tufa.Row[]
---@return "."|","
local function find_decimal_mark(path, rows)
  local doubtful, doubtful_line, has_points
  for _, row in ipairs(rows) do
    for _, entry in ipairs(row) do
      if entry:find "^[-+]?[1-9]%d?%d?,%d%d%d$" then
        doubtful, doubtful_line = doubtful or entry, doubtful_line or row.line
      elseif entry:find "," and numbers.parse(entry, ",") then
        return ","
      end
      has_points = has_points or entry:find "%."
    end
  end
  if doubtful then
    fail_at(path, doubtful_line, ("the comma in '%s' may mark decimals or thousands; %s"):format(doubtful,
      has_points and "remove it" or 'if decimals, give the option decimal = ","'))
  end
  return "."
end

--- Columns are found whatever their letter case. One that is not all numbers fails when it is used.
---@param path string
---@param columns table<string, number[]>
---@param faults table<string, fun()>
---@param names string[]
---@return table<string, number[]>
local function lookup(path, columns, faults, names)
  return setmetatable(columns, {
    __index = function(_, wanted)
      local found
      for _, name in ipairs(names) do
        if name == wanted or not found and name:lower() == tostring(wanted):lower() then
          found = name
        end
      end
      if not found then
        native.fail_unknown("column of " .. path, tostring(wanted), names)
      end
      return rawget(columns, found) or faults[found]()
    end,
  })
end

--- The columns of a file, by the names in its header.
---@param path string
---@param options { separator?: string, decimal?: "."|"," }? for a file that is ambiguous
---@return table<string, number[]> columns, string[] names in the file's order
function csv.read(path, options)
  options, path = check.options(options, { separator = false, decimal = false }), paths.argument(path)
  local lines = {}
  for line in (native.read_text(path) .. "\n"):gmatch "([^\n]*)\n" do
    lines[#lines + 1] = line
  end
  local header, rows = find_table(lines, options.separator or find_separator(lines))
  if not header or #rows == 0 or has_numbers(header) then
    native.fail(path .. " needs a line of names, and rows of numbers under it")
  end
  for _, row in ipairs(rows) do
    if #row > #header then
      fail_at(path, row.line, ("%d entries stand under %d names; if a comma is a decimal mark, separate with semicolons"):format(#row, #header))
    end
  end
  local mark, columns, faults = options.decimal or find_decimal_mark(path, rows), {}, {}
  for position, name in ipairs(header) do
    if name ~= "" and (columns[name] or faults[name]) then
      fail_at(path, header.line, ("two columns are named '%s'"):format(name))
    end
    columns[name] = {}
    for number, row in ipairs(rows) do
      columns[name][number] = numbers.parse(row[position] or "", mark)
      if not columns[name][number] then
        columns[name], faults[name] = nil, function()
          fail_at(path, row.line, ("'%s' under '%s' is not a number"):format(row[position] or "", name))
        end
        break
      end
    end
  end
  local names = table.move(header, 1, #header, 1, {})
  return lookup(path, columns, faults, names), names
end

--- Writes columns of equal length to a file in the results folder.
---@param file string
---@param names string[]
---@param columns table<string, number[]>
function csv.write(file, names, columns)
  local lines = { table.concat(names, ",") }
  for row = 1, #columns[names[1]] do
    local entries = {}
    for position, name in ipairs(names) do
      check.type(columns[name][row], "number", "each entry of the column " .. name)
      entries[position] = ("%.12g"):format(columns[name][row])
    end
    lines[row + 1] = table.concat(entries, ",")
  end
  paths.write_text(file, table.concat(lines, "\n") .. "\n")
end

return csv
