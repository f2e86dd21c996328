--- Dates as tables spell them, in the Gregorian calendar. A time with no zone is taken as it stands,
--- with no summer time.
local dates = {}

local MONTHS = { "january", "february", "march", "april", "may", "june", "july", "august", "september", "october",
  "november", "december" }
local LONGEST = 60

---@class tufa.Date
---@field year integer
---@field month integer
---@field day integer
---@field seconds number since midnight
---@field may_swap? boolean the month and the day were both numbers before the year

---@param word string
---@return integer?
local function month_named(word)
  for number, name in ipairs(MONTHS) do
    if #word >= 3 and name:sub(1, #word) == word:lower() then
      return number
    end
  end
end

---@param text string
---@return number? seconds east of Greenwich
local function parse_zone(text)
  local sign, hours, minutes = text:match "^([-+])(%d%d):?(%d?%d?)$"
  if sign then
    return (sign .. "1") * (3600 * hours + 60 * (tonumber(minutes) or 0))
  end
  return (text == "" or text == "Z" or text == "UTC") and 0 or nil
end

---@param text string what follows the date
---@return number? seconds
local function parse_clock(text)
  local hours, minutes, seconds, rest = text:upper():match "^[T ,]+(%d%d?):(%d%d):?([%d.]*) *(.*)$"
  if not hours then
    return text == "" and 0 or nil
  end
  hours, minutes, seconds = tonumber(hours), tonumber(minutes), seconds == "" and 0 or tonumber(seconds)
  if (rest == "AM" or rest == "PM") and hours >= 1 and hours <= 12 then
    hours, rest = hours % 12 + (rest == "PM" and 12 or 0), ""
  end
  local zone = parse_zone(rest)
  local is_valid = zone and seconds and hours <= 24 and minutes < 60 and seconds < 61
  return is_valid and 3600 * hours + 60 * minutes + seconds - zone or nil
end

--- Each has a pattern, and what its first three captures are. Dots are written only day first.
local FORMS = {
  { "^(%d%d%d%d)[-/.](%d%d?)[-/.](%d%d?)(.*)$", "ymd" },
  { "^(%d%d?)%.(%d%d?)%.(%d%d%d%d)(.*)$", "dmy" },
  { "^(%d%d?)[-/](%d%d?)[-/](%d%d%d%d)(.*)$", "dmy", may_swap = true },
  { "^(%d%d?)[-/. ]*'?(%a+)'?[-/., ]*(%d%d%d%d)(.*)$", "dmy" },
  { "^(%a+)%.? (%d%d?),? (%d%d%d%d)(.*)$", "mdy" },
}

--- Where it may swap, the day is taken to come first.
---@param text string
---@return tufa.Date?
function dates.parse(text)
  for _, form in ipairs(#text <= LONGEST and FORMS or {}) do
    local parts, order = { text:match(form[1]) }, form[2]
    local month = parts[1] and (tonumber(parts[order:find "m"]) or month_named(parts[order:find "m"]))
    local seconds = month and parse_clock(parts[4])
    if seconds then
      return { year = tonumber(parts[order:find "y"]), month = month, day = tonumber(parts[order:find "d"]),
        seconds = seconds, may_swap = form.may_swap }
    end
  end
end

--- Whether it is a date but for the two digits of its year.
---@param text string
---@return boolean
function dates.has_short_year(text)
  return (text .. " "):find "^%d%d?[-/.]%w%w?%a?[-/.]%d%d " ~= nil
end

--- Days since 1 March of the year 0, from when a leap day is the last of its year.
---@param year integer
---@param month integer
---@return integer
local function days_to(year, month)
  local years, months = year - (month <= 2 and 1 or 0), (month + 9) % 12
  return 365 * years + years // 4 - years // 100 + years // 400 + (153 * months + 2) // 5
end

--- Since 1970; nil if there is no such day.
---@param date tufa.Date
---@param is_month_first boolean? for one that may swap
---@return number? seconds
function dates.seconds(date, is_month_first)
  local year, month, day = date.year, date.month, date.day
  if date.may_swap and is_month_first then
    month, day = day, month
  end
  local length = month == 12 and 31 or days_to(year, month + 1) - days_to(year, month)
  if month < 1 or month > 12 or day < 1 or day > length then
    return nil
  end
  return 86400.0 * (days_to(year, month) + day - 1 - days_to(1970, 1)) + date.seconds
end

return dates
