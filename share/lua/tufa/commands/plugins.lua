local native = require "tufa.native"
local support = require "tufa.commands.support"

---@param option table
---@return string
local function terms_of(option)
  local terms = { option.type == "input" and option.shape or option.type == "output" and option.space or option.type }
  terms[#terms + 1] = #option.choices > 0 and table.concat(option.choices, " | ") or nil
  terms[#terms + 1] = option.unit ~= "1" and option.unit or nil
  terms[#terms + 1] = option.range and "in " .. option.range
  terms[#terms + 1] = option.default and "default " .. option.default or option.optional and "optional" or nil
  return table.concat(terms, ", ")
end

---@param option table
---@param indent string
local function print_option(option, indent)
  print(("%s%-28s %s (%s)"):format(indent, option.name, option.help or "", terms_of(option)))
  for _, member in ipairs(option.members) do
    print_option(member, indent .. "    ")
  end
end

---@param plugin table
local function describe(plugin)
  print(("%s: %s"):format(plugin.name, plugin.summary or ""))
  local headings = { input = "Fields that it reads", output = "Fields that it writes" }
  for _, heading in ipairs { headings.input, headings.output, "Options" } do
    print("\n" .. heading)
    for _, option in ipairs(plugin.options) do
      if (headings[option.type] or "Options") == heading then
        print_option(option, "  ")
      end
    end
  end
  print '  solver                       { method = "automatic" | "direct" | "iterative", petsc = "options" }'
  print '  regions                      the name of a region, or a list of them, to act on alone'
end

local LUA_TYPES = {
  number = "number", integer = "integer", flag = "boolean", text = "string", numbers = "number[]",
  point = "number|number[]",
  input = "tufa.Field", output = "string", material = "tufa.Material",
}

---@param class string
---@param options table[]
local function annotate(class, options)
  local lines = { "\n---@class " .. class }
  for _, option in ipairs(options) do
    local lua_type = LUA_TYPES[option.type] or '"' .. table.concat(option.choices, '"|"') .. '"'
    if #option.members > 0 then
      annotate(class .. "." .. option.name, option.members)
      lua_type = ("table<string, %s.%s|string>"):format(class, option.name)
    end
    lines[#lines + 1] = ("---@field %s? %s %s"):format(option.name, lua_type, option.help or "")
  end
  print(table.concat(lines, "\n"))
end

---@param plugins table[]
local function print_annotations(plugins)
  print "---@meta\n-- Written by `tufa plugins --annotations`."
  local overloads = {}
  for _, plugin in ipairs(plugins) do
    local class = "tufa.plugins." .. plugin.name:gsub("%-", "_")
    annotate(class, plugin.options)
    print '---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }'
    print '---@field regions? string|string[] to act on alone'
    local overload = '---@field add fun(self: tufa.Model, plugin: "%s", options?: %s): tufa.Plugin'
    overloads[#overloads + 1] = overload:format(plugin.name, class)
  end
  print("\n---@class tufa.Model\n" .. table.concat(overloads, "\n"))
end

--- Plugins whose names end so hold no physics.
local FORMAT_ROLES = { reader = true, writer = true, plotter = true, reporter = true }

---@param arguments string[]
return function(arguments)
  local words, flags = support.parse(arguments, { ["--annotations"] = false })
  if #words > 1 then
    native.fail "give one plugin's name, or none"
  end
  local plugins = { words[1] and native.describe_plugin(words[1]) }
  for _, path in ipairs(words[1] and {} or native.plugin_paths()) do
    local loaded, plugin = pcall(native.describe_plugin, path)
    if loaded then
      plugin.path, plugins[#plugins + 1] = path, plugin
    elseif not FORMAT_ROLES[path:match "%-(%a+)%.so$"] then
      io.stderr:write("note: ", plugin, "\n")
    end
  end
  if flags["--annotations"] then
    return print_annotations(plugins)
  elseif words[1] then
    return describe(plugins[1])
  end
  for _, plugin in ipairs(plugins) do
    print(("%-20s %s\n%-20s %s"):format(plugin.name, plugin.summary or "", "", plugin.path))
  end
end
