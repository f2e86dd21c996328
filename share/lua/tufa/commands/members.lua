--- The members of a sweep: every combination of the values on the command line.
local native = require "tufa.native"
local support = require "tufa.commands.support"

local MOST_MEMBERS, LONGEST_NAME = 100000, 200

---@class tufa.Member
---@field arguments string[] name=value, for every parameter
---@field values string[] of the parameters that vary
---@field folder string
---@field starts_again? any whatever an earlier run of it has left

--- Commas inside braces belong to a law's constants. Square brackets keep a list together.
---@param text string
---@return string[]
local function split(text)
  local items, depth, start = {}, 0, 1
  for position, mark in (text .. ","):gmatch "()([][{},])" do
    depth = depth + (mark:find "[[{]" and 1 or mark:find "[]}]" and -1 or 0)
    if mark == "," and depth == 0 then
      items[#items + 1], start = text:sub(start, position - 1), position + 1
    end
  end
  return depth == 0 and items or native.fail(("the brackets in '%s' do not match"):format(text))
end

---@param text string
---@return string[]
local function values_in(text)
  local values = {}
  for _, item in ipairs(split(text)) do
    local from, to = item:match "^(%-?%d+):(%-?%d+)$"
    if from and (to - from < 0 or to - from >= MOST_MEMBERS) then
      native.fail(("the range %s must rise, by less than %d"):format(item, MOST_MEMBERS))
    elseif not from and item:find "^[-+%d.eE]+:[-+%d.eE:]+$" then
      native.fail(("the range %s must be of two whole numbers; list other values with commas"):format(item))
    end
    for number = tonumber(from) or 1, tonumber(to) or 1 do
      values[#values + 1] = from and tostring(number) or item:match "^%[(.*)%]$" or item
    end
  end
  return values
end

--- A name that is too long for a folder is cut, and ends in its hash.
---@param name string
---@return string
local function folder_for(name)
  local folder = native.safe_file_name(name == "" and "run" or name)
  if #folder <= LONGEST_NAME then
    return folder
  end
  return folder:sub(1, utf8.offset(folder, 0, 180) - 1) .. "-" .. support.hash(name)
end

---@param members tufa.Member[]
---@param name string
---@param values string[]
---@return tufa.Member[]
local function combined(members, name, values)
  if #members * #values > MOST_MEMBERS then
    native.fail(("a sweep has at most %d members"):format(MOST_MEMBERS))
  end
  local product = {}
  for _, member in ipairs(members) do
    for _, value in ipairs(values) do
      product[#product + 1] = {
        arguments = support.joined { member.arguments, { name .. "=" .. value } },
        values = support.joined { member.values, { #values > 1 and value or nil } },
      }
    end
  end
  return product
end

--- A folder's name has the fixed parameters too, so that a change in one starts new members.
---@param words string[] name=values
---@return tufa.Member[] members, string[] the names of the parameters that vary
return function(words)
  local members, varied, taken = { { arguments = {}, values = {} } }, {}, {}
  for _, word in ipairs(words) do
    local name, text = word:match "^([^=]+)=(.*)$"
    local values = name and values_in(text) or native.fail(("expected name=values, not '%s'"):format(word))
    members, varied[#varied + 1] = combined(members, name, values), #values > 1 and name or nil
  end
  for _, member in ipairs(members) do
    member.folder = folder_for(table.concat(member.arguments, ","))
    taken[member.folder] = not taken[member.folder] or native.fail(member.folder .. " is given twice")
  end
  return members, varied
end
