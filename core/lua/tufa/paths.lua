--- A path in a script is relative to that script, and one from the command line to the working
--- folder.
local native = require "tufa.native"
local check = require "tufa.check"

local paths = {}

--- The paths that are already relative to the working folder.
---@type table<string, true>
local settled = {}

--- Marks a path as relative to the working folder.
---@param path string
---@return string
function paths.settle(path)
  settled[path] = true
  return path
end

--- A file in a settled folder is settled too, as in `folder .. "/k.csv"`.
---@param path string
---@return boolean
function paths.is_settled(path)
  for slash in path:gmatch "()/" do
    if settled[path:sub(1, slash - 1)] or settled[path:sub(1, slash)] then
      return true
    end
  end
  return settled[path] == true
end

--- The path as the process can open it.
---@param path string
---@return string
function paths.argument(path)
  check.type(path, "string", "a path")
  if path:sub(1, 1) == "/" or paths.is_settled(path) then
    return path
  end
  return paths.settle((native.caller():match "^(.*/)" or "") .. path)
end

--- A file that comes with Tufa, such as "meshes/channel.msh".
---@param name string
---@return string
function paths.share(name)
  return native.home().share .. "/" .. name
end

--- A file in the results folder, which is created if need be.
---@param name string
---@return string
function paths.result(name)
  check.type(name, "string", "a file's name")
  return name:sub(1, 1) == "/" and name or paths.settle(native.results_folder() .. "/" .. name)
end

--- Writes a file in the results folder, whole or not at all, and from one rank only.
---@param name string
---@param text string
function paths.write_text(name, text)
  check.type(text, "string", "the text")
  native.write_file(paths.result(name), text)
end

return paths
