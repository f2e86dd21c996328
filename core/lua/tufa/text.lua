--- Text files as lines. Everything here takes time in proportion to the text, whatever it holds.
local native = require "tufa.native"
local paths = require "tufa.paths"

local text = {}

local LONGEST_LINE = 1e7

---@param line string
---@return string
function text.trim(line)
  local first = line:find "%S"
  return first and line:match(".*%S", first) or ""
end

---@param path string
---@param line integer
---@param message string
function text.fail_at(path, line, message)
  native.fail(("%s, line %d: %s"):format(path, line, message))
end

--- A text file as UTF-8 with plain line ends, however it was saved.
---@param path string
---@return string
function text.read(path)
  return native.read_text(paths.argument(path))
end

--- The same, as a list of lines. Unicode's odd blanks become plain ones.
---@param path string
---@return string[]
function text.lines(path)
  local lines = {}
  for line in (text.read(path):gsub("\u{a0}", " "):gsub("\u{200b}", "") .. "\n"):gmatch "([^\n]*)\n" do
    lines[#lines + 1] = line
    if #line > LONGEST_LINE then
      text.fail_at(path, #lines, ("the line is over the limit of %d bytes"):format(LONGEST_LINE))
    end
  end
  return lines
end

return text
