--- Tables of numbers with a header line, as spreadsheets and people save them.
local native = require "tufa.native"
local check = require "tufa.check"
local numbers = require "tufa.numbers"
local paths = require "tufa.paths"
local text = require "tufa.text"

local csv = {}

local trim, fail_at = text.trim, text.fail_at
local MOST_COLUMNS = 1e5

--- Entries may be in quotes, and then hold the separator.
---@param line string
---@param separator string
---@return string[]
local function split_quoted(line, separator)
  local entries, current, quoted = {}, {}, false
  for plain, character in line:gmatch('([^"' .. separator:gsub("%W", "%%%0") .. "]*)(.?)") do
    current[#current + 1] = plain
    if character == '"' then
      quoted = not quoted
    elseif character == separator and not quoted then
      entries[#entries + 1], current = trim(table.concat(current)), {}
    else
      current[#current + 1] = character
    end
  end
  entries[#entries + 1] = trim(table.concat(current))
  return entries
end

--- The common case, and a quicker one: no quotes, and no blanks to trim.
---@param line string
---@param separator string
---@return string[]
local function split_bare(line, separator)
  local entries, from = {}, 1
  repeat
    local to = line:find(separator, from, true)
    entries[#entries + 1], from = line:sub(from, (to or 0) - 1), to and to + 1
  until not from
  return entries
end

--- A separator of " " stands for any run of blanks. Empty entries at the end are dropped.
---@param line string
---@param separator string
---@return string[]
local function split(line, separator)
  line = separator == " " and trim(line):gsub("%s+", " ") or line
  local entries = (line:match '^[^"%s]*()' > #line and split_bare or split_quoted)(line, separator)
  while entries[#entries] == "" do
    entries[#entries] = nil
  end
  return entries
end

---@alias tufa.Row { line: integer, follows_words: boolean?, [integer]: string }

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
  local unquoted = table.concat(body, "\n"):gsub('"[^"]*"', "x")
  for _, separator in ipairs { ";", "\t", "|", "," } do
    if unquoted:find(separator, 1, true) then
      return separator
    end
  end
  return unquoted:find " " and " " or ","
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

--- A spreadsheet's errors, such as #N/A and #DIV/0!, are entries.
---@param line string
---@return boolean
local function is_comment(line)
  local rest = line:match "^%s*#(.*)"
  return rest and not (rest:find "^[%u/0]+[!?]" or rest:find "^N/?[AV]%f[%W]" or rest:find "^##+[,;\t]")
end

--- The header is the last line of words before the first row of numbers. With none, it is the comment
--- just above that row, as numpy writes it.
---@param lines string[]
---@param separator string
---@return tufa.Row? header, tufa.Row[] rows
local function find_table(lines, separator)
  local header, rows = nil, {}
  for number, line in ipairs(lines) do
    local row = is_comment(line) and {} or split(line, separator)
    row.line = number
    if not header and has_numbers(row) and is_comment(lines[number - 1] or "") then
      header = split(lines[number - 1]:match "#(.*)", separator)
      header.line = number - 1
    end
    if #row > 0 and #rows == 0 and not (header and has_numbers(row)) then
      header, row.follows_words = row, header and header.line == number - 1
    elseif #row > 0 and not (row[1] == header[1] and table.concat(row, ",") == table.concat(header, ",")) then
      rows[#rows + 1] = row
    end
  end
  return header, rows
end

---@param header tufa.Row
---@return string?
local function advice_on_units(header)
  return header.follows_words and ("; if line %d holds units, start it with #"):format(header.line)
end

---@param entry string
---@param mark "."|","
---@return string
local function advice_on_marks(entry, mark)
  if entry:find "^[-+]?%d+[., ']%d%d%d[., ']%d" then
    return "; remove the marks between thousands"
  end
  return mark == "," and numbers.parse(entry, ".") and "; other entries have a decimal comma" or ""
end

--- A comma is the decimal mark if any entry has one. "1,234" alone could be either, and is refused.
---@param path string
---@param rows tufa.Row[]
---@return "."|","
local function find_decimal_mark(path, rows)
  local doubtful, doubtful_line, has_points
  for _, row in ipairs(rows) do
    for _, entry in ipairs(row) do
      local has_comma = entry:find(",", 1, true)
      if has_comma and entry:find "^[-+]?[1-9]%d?%d?,%d%d%d$" then
        doubtful, doubtful_line = doubtful or entry, doubtful_line or row.line
      elseif has_comma and numbers.parse(entry, ",") then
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

---@param path string
---@param header tufa.Row?
---@param rows tufa.Row[]
local function check_shape(path, header, rows)
  if not header or #rows == 0 or has_numbers(header) then
    native.fail(path .. " needs a line of names, and rows of numbers under it")
  elseif #header > MOST_COLUMNS then
    fail_at(path, header.line, ("there are more columns than the limit of %d"):format(MOST_COLUMNS))
  end
  for _, row in ipairs(rows) do
    if #row > #header then
      local advice = advice_on_units(header) or "; if a comma is a decimal mark, separate with semicolons"
      fail_at(path, row.line, ("%d entries stand under %d names%s"):format(#row, #header, advice))
    end
  end
end

---@param rows tufa.Row[]
---@param position integer
---@param mark "."|","
---@return number[]? column, tufa.Row? the first row that has no number there
local function read_column(rows, position, mark)
  local column = {}
  for number, row in ipairs(rows) do
    column[number] = numbers.parse(row[position] or "", mark)
    if not column[number] then
      return nil, row
    end
  end
  return column
end

---@class tufa.CsvOptions
---@field units? table<string, number> a factor to SI for each of some columns
---@field separator? string for a file that is ambiguous
---@field decimal? "."|"," likewise

--- The columns of a file, by the names in its header.
---@param path string
---@param options tufa.CsvOptions?
---@return table<string, number[]> columns, string[] names in the file's order
function csv.read(path, options)
  options, path = check.options(options, { units = {}, separator = false, decimal = false }), paths.argument(path)
  local lines = text.lines(path)
  local header, rows = find_table(lines, options.separator or find_separator(lines))
  check_shape(path, header, rows)
  local mark, columns, faults = options.decimal or find_decimal_mark(path, rows), {}, {}
  for position, name in ipairs(header) do
    if name ~= "" and (columns[name] or faults[name]) then
      fail_at(path, header.line, ("two columns are named '%s'%s"):format(name, advice_on_units(header) or ""))
    end
    local column, bad_row = read_column(rows, position, mark)
    columns[name], faults[name] = column, bad_row and function()
      local entry = bad_row[position] or ""
      fail_at(path, bad_row.line,
        ("'%s' under '%s' is not a number%s"):format(entry, name, advice_on_marks(entry, mark)))
    end
  end
  local names = table.move(header, 1, #header, 1, {})
  columns = lookup(path, columns, faults, names)
  for name, unit in pairs(options.units) do
    numbers.scale(columns[name], unit)
  end
  return columns, names
end

--- Text stays text: a spreadsheet would take one that starts with = for a formula.
---@param value number|string
---@return string
local function spelt(value)
  if type(value) == "number" then
    return ("%.12g"):format(value)
  end
  value = value:find "^[-+=@\t\r]" and not tonumber(value) and "'" .. value or value
  return value:find '[,"\r\n]' and '"' .. value:gsub('"', '""') .. '"' or value
end

---@param entries (number|string)[]
---@return string
function csv.line(entries)
  local parts = {}
  for position, entry in ipairs(entries) do
    parts[position] = spelt(entry)
  end
  return table.concat(parts, ",") .. "\n"
end

--- Writes columns of equal length to a file in the results folder.
---@param file string
---@param names string[]
---@param columns table<string, number[]>
function csv.write(file, names, columns)
  for _, name in ipairs(names) do
    check.type(columns[name], "table", "the column " .. name)
    if #columns[name] ~= #columns[names[1]] then
      native.fail(("the columns %s and %s differ in length"):format(names[1], name))
    end
  end
  local lines = { csv.line(names) }
  for row = 1, #columns[names[1]] do
    local entries = {}
    for position, name in ipairs(names) do
      entries[position] = columns[name][row]
      check.type(entries[position], "number", "each entry of a column")
    end
    lines[row + 1] = csv.line(entries)
  end
  paths.write_text(file, table.concat(lines))
end

return csv
