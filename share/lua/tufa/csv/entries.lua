--- What the entries of a CSV file's columns mean: numbers, dates or names.
local native = require "tufa.native"
local check = require "tufa.check"
local dates = require "tufa.dates"
local numbers = require "tufa.numbers"
local text = require "tufa.text"

local entries = {}

local fail_at = text.fail_at

---@class tufa.CsvReading
---@field path string
---@field layout tufa.CsvLayout
---@field options tufa.CsvOptions
---@field mark "."|","
---@field origin? number of its times, in seconds since 1970

--- Why a column cannot be read. It is raised only if the column is used.
---@param reading tufa.CsvReading
---@param row tufa.Row
---@param position integer
---@param problem string
---@return nil, fun()
local function fault(reading, row, position, problem)
  return nil, function()
    fail_at(reading.path, row.line,
      ("'%s' under '%s' %s"):format((row[position] or ""):sub(1, 100), reading.layout.header[position], problem))
  end
end

-- Numbers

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

---@param reading tufa.CsvReading
---@param position integer
---@return number[]?, fun()?
local function read_numbers(reading, position)
  local column = {}
  for number, row in ipairs(reading.layout.rows) do
    local entry = row[position] or ""
    column[number] = numbers.parse(entry, reading.mark)
    if not column[number] then
      return fault(reading, row, position, dates.has_short_year(entry)
        and "may be a date, but does not say which part is the year; write that with four digits"
        or "is not a number" .. advice_on_marks(entry, reading.mark))
    end
  end
  return column
end

-- Dates

--- Whether the month comes first, as the first date that can be read in only one way shows.
---@param parsed tufa.Date[]
---@return boolean? is_month_first, integer? the first that could be either
local function find_order(parsed)
  local doubtful
  for number, date in ipairs(parsed) do
    if date.may_swap and (date.day > 12 or date.month > 12) then
      return date.month > 12
    end
    doubtful = doubtful or date.may_swap and date.day ~= date.month and number or nil
  end
  return nil, doubtful
end

--- The first file whose times count from its own first date.
---@type { path: string, origin: number }?
local first_dated

---@param reading tufa.CsvReading
---@param first number
---@return number
local function choose_origin(reading, first)
  if not reading.origin then
    reading.origin, first_dated = first, first_dated or { path = reading.path, origin = first }
    if first_dated.origin ~= first then
      local days = math.abs(first - first_dated.origin) / 86400
      native.warn("time origins", ("the times of %s and %s count from their own first dates, which are %.6g days "
        .. "apart; give both the option time_origin"):format(first_dated.path, reading.path, days))
    end
  end
  return reading.origin
end

---@param reading tufa.CsvReading
---@param position integer
---@return number[]?, fun()?
local function read_dates(reading, position)
  local rows, parsed, column = reading.layout.rows, {}, {}
  for number, row in ipairs(rows) do
    parsed[number] = dates.parse(row[position] or "")
    if not parsed[number] then
      return fault(reading, row, position, "is not a date")
    end
  end
  local is_month_first, doubtful = find_order(parsed)
  if reading.options.date_order then
    is_month_first = reading.options.date_order == "mdy"
  elseif doubtful then
    return fault(reading, rows[doubtful], position,
      'may have its day or its month first; give the option date_order = "dmy" or "mdy"')
  end
  for number, date in ipairs(parsed) do
    column[number] = dates.seconds(date, is_month_first)
    if not column[number] then
      return fault(reading, rows[number], position, "is no day of the calendar")
    end
  end
  -- Only dates that are used set the origin, or clash with another file's.
  return nil, function()
    local origin = choose_origin(reading, column[1])
    for number, seconds in ipairs(column) do
      column[number] = seconds - origin
    end
    return column
  end
end

---@param given string|false
---@return number?
local function parse_origin(given)
  local date = given and dates.parse(tostring(given))
  local seconds = date and not date.may_swap and dates.seconds(date)
  return seconds or given and native.fail(("time_origin must be a date such as 2024-01-31, not '%s'"):format(given))
    or nil
end

-- Names

local NO_VALUE = { nan = true, na = true, ["n/a"] = true, inf = true, ["-inf"] = true, null = true, none = true }

--- It has a letter, and is no date, no mark of a missing value, and no number with its unit.
---@param entry string
---@return boolean
local function is_name(entry)
  return entry:find "[%a\128-\255]" ~= nil and not entry:find "^[-+<>\u{2212}]*[%d.,]+ ?[%a\128-\255]"
    and not entry:find "^#" and not NO_VALUE[entry:lower()] and not dates.parse(entry)
    and not dates.has_short_year(entry) and not numbers.parse(entry, ".")
end

---@param reading tufa.CsvReading
---@param position integer
---@return boolean
local function holds_names(reading, position)
  for _, name in ipairs(reading.options.text) do
    if name:lower() == reading.layout.header[position]:lower() then
      return true
    end
  end
  for _, row in ipairs(reading.layout.rows) do
    if not is_name(row[position] or "") then
      return false
    end
  end
  return true
end

--- Returns a function that gives a column by its position, or else a function to call when it is used.
---@param path string
---@param layout tufa.CsvLayout
---@param options tufa.CsvOptions
---@return fun(position: integer): (number[]|string[])?, (fun(): number[])?
function entries.reader(path, layout, options)
  check.type(options.text, "table", "the option text")
  if options.date_order and options.date_order ~= "dmy" and options.date_order ~= "mdy" then
    native.fail 'date_order must be "dmy" or "mdy"'
  end
  local reading = { path = path, layout = layout, options = options, origin = parse_origin(options.time_origin) }
  reading.mark = options.decimal or find_decimal_mark(path, layout.rows)
  return function(position)
    if not holds_names(reading, position) then
      return (dates.parse(layout.rows[1][position] or "") and read_dates or read_numbers)(reading, position)
    end
    local names = {}
    for number, row in ipairs(layout.rows) do
      names[number] = row[position] or ""
    end
    return names
  end
end

return entries
