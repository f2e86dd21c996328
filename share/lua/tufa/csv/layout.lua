--- Where the table lies in a CSV file: its separator, its names and units, and its rows of data.
local native = require "tufa.native"
local dates = require "tufa.dates"
local looks_like_units = require "tufa.csv.units"
local numbers = require "tufa.numbers"
local text = require "tufa.text"

local trim, fail_at = text.trim, text.fail_at
local MOST_COLUMNS = 1e5

---@class tufa.CsvLayout
---@field header tufa.Row
---@field units? tufa.Row
---@field rows tufa.Row[]
---@field advice? string for a message about the header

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

---@alias tufa.Row { line: integer, [integer]: string }

--- A spreadsheet's errors, such as #N/A and #DIV/0!, are entries.
---@param line string
---@return boolean
local function is_comment(line)
  local rest = line:match "^%s*#(.*)"
  return rest and not (rest:find "^[%u/0]+[!?]" or rest:find "^N/?[AV]%f[%W]" or rest:find "^##+[,;\t]")
end

--- The first separator that the rows of numbers have; with none, there is one column. Semicolons come
--- before commas, which may then be decimal marks.
---@param lines string[]
---@return string
local function find_separator(lines)
  local body, named = {}, {}
  for _, line in ipairs(lines) do
    local declared = line:match '^"?sep=(.)'
    if declared then
      return declared
    end
    body[#body + 1] = line:find "^[%s\"',;|]*[-+.,]?%d" and trim(line) or nil
    named[#named + 1] = line:find "[%s,;|][\"']?[-+]?[.,]?%d" and not is_comment(line) and trim(line) or nil
  end
  -- With names in the first column, it is the last rows that tell: a title may hold a number too.
  body = body[1] and body or table.move(named, #named // 2 + 1, #named, 1, {})
  local unquoted = table.concat(body, "\n"):gsub('"[^"]*"', "x")
  for _, separator in ipairs { ";", "\t", "|", "," } do
    if unquoted:find(separator, 1, true) then
      return separator
    end
  end
  return unquoted:find " " and " " or ","
end

---@param entry string?
---@return number?
local function is_number(entry)
  return entry and (numbers.parse(entry, ".") or numbers.parse(entry, ","))
end

---@param row tufa.Row
---@return boolean
local function has_numbers(row)
  for _, entry in ipairs(row) do
    if is_number(entry) then
      return true
    end
  end
  return false
end

---@param a tufa.Row
---@param b tufa.Row?
---@return boolean
local function repeats(a, b)
  return b ~= nil and a[1] == b[1] and table.concat(a, ",") == table.concat(b, ",")
end

--- A header may have dates as its names, and a title may be one.
---@param row tufa.Row
---@param header tufa.Row
---@return boolean
local function is_data(row, header)
  for _, entry in ipairs(#row == #header and #row > 1 and row or {}) do
    if dates.parse(entry) then
      return true
    end
  end
  return has_numbers(row)
end

--- Units stand just under names, of which there are no fewer. A row with a "1" in it may well be data,
--- unless it has a word where the next has a number.
---@param row tufa.Row
---@param above tufa.Row?
---@param below string[]
---@return boolean
local function are_units(row, above, below)
  if not (above and above.line == row.line - 1 and #row <= #above and not has_numbers(above)) then
    return false
  end
  local differs_from_data = not has_numbers(row)
  for position, entry in ipairs(row) do
    differs_from_data = differs_from_data or entry:find "%a" and is_number(below[position])
  end
  return differs_from_data and looks_like_units(row)
end

--- The header is the last line of words before the first row of numbers, but for one of units. With
--- none, it is the comment just above that row, as numpy writes it.
---@param lines string[]
---@param separator string
---@return tufa.CsvLayout
local function find_table(lines, separator)
  local header, units, advice, rows = nil, nil, nil, {}
  for number, line in ipairs(lines) do
    local row = is_comment(line) and {} or split(line, separator)
    row.line = number
    if not header and has_numbers(row) and is_comment(lines[number - 1] or "") then
      header = split(lines[number - 1]:match "#(.*)", separator)
      header.line = number - 1
    end
    if #row > 0 and #rows == 0 and not units and are_units(row, header, split(lines[number + 1] or "", separator)) then
      units = row
    elseif #row > 0 and #rows == 0 and not (header and is_data(row, header)) then
      advice = header and header.line == number - 1 and ("; if line %d holds units, start it with #"):format(number)
      header, units = row, nil
    elseif #row > 0 and not repeats(row, header) and not repeats(row, units) then
      rows[#rows + 1] = row
    end
  end
  return { header = header, units = units, rows = rows, advice = advice or nil }
end

---@param path string
---@param layout tufa.CsvLayout
local function check_shape(path, layout)
  local header = layout.header
  if not header or #layout.rows == 0 or has_numbers(header) then
    native.fail(path .. " needs a line of names, and rows of numbers under it")
  elseif #header > MOST_COLUMNS then
    fail_at(path, header.line, ("there are more columns than the limit of %d"):format(MOST_COLUMNS))
  end
  for _, row in ipairs(layout.rows) do
    if #row > #header then
      local advice = layout.advice or "; if a comma is a decimal mark, separate with semicolons"
      fail_at(path, row.line, ("%d entries stand under %d names%s"):format(#row, #header, advice))
    end
  end
end

-- Rows of totals

local SUMMARIES = {}
for word in ("total totals sum sums mean average avg summe gesamt mittelwert somme moyenne suma totale"):gmatch "%S+" do
  SUMMARIES[word] = true
end

---@param row tufa.Row
---@return boolean
local function is_labelled_summary(row)
  for _, entry in ipairs(row) do
    if entry ~= "" then
      return SUMMARIES[entry:lower():gsub("^grand ", ""):match "^(%a*) ?:?$" or ""] == true
    end
  end
  return false
end

--- A row with no label, under rows that have one, in which every number is the sum of those above.
---@param rows tufa.Row[]
---@return boolean
local function ends_in_bare_sums(rows)
  local last = rows[#rows]
  if #rows < 3 or last[1] ~= "" or rows[1][1] == "" then
    return false
  end
  for position, entry in ipairs(last) do
    local sum = 0
    for number = 1, entry == "" and 0 or #rows - 1 do
      sum = sum + (is_number(rows[number][position]) or 0)
    end
    if entry ~= "" and math.abs(sum - (is_number(entry) or math.huge)) > 1e-3 * math.abs(sum) then
      return false
    end
  end
  return true
end

---@param path string
---@param rows tufa.Row[]
local function leave_out_totals(path, rows)
  local first
  while #rows > 1 and (is_labelled_summary(rows[#rows]) or not first and ends_in_bare_sums(rows)) do
    first = table.remove(rows)
  end
  if first then
    native.note(("%s: from line %d it has totals or means, which are left out; keep_totals = true keeps them"):format(
      path, first.line))
  end
end

---@param path string
---@param options tufa.CsvOptions
---@return tufa.CsvLayout
return function(path, options)
  local lines = text.lines(path)
  local layout = find_table(lines, options.separator or find_separator(lines))
  check_shape(path, layout)
  if not options.keep_totals then
    leave_out_totals(path, layout.rows)
  end
  return layout
end
