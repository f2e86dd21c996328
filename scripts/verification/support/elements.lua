--- Checks that reactive transport conserves every element, and makes no total negative.
local verify = require "support.verify"

--- Returns a function for on_step, and one that makes the checks at the end.
---@param model tufa.Model
---@param contents table<string, table<string, number>> for each element, its moles in each mineral
---@return fun(), fun()
return function(model, contents)
  ---@param element string
  ---@return number in place, number in place less what has come in
  local function books(element)
    local held = model:integrate(function(s)
      local moles = s[element .. "_capacity"] * s[("total(%s)"):format(element)]
      for mineral, count in pairs(contents[element]) do
        moles = moles + count * s[mineral]
      end
      return moles
    end)
    return held, held - model:mean(element .. "_inflow") + model:mean(element .. "_outflow")
  end

  local first, lowest = {}, 0
  for element in pairs(contents) do
    first[element] = books(element)
  end
  return function()
    for element in pairs(contents) do
      lowest = math.min(lowest, (model:range(element)), (model:range(("total(%s)"):format(element))))
    end
  end, function()
    for element in pairs(contents) do
      local held, net = books(element)
      verify.small(element .. " in water and minerals, relative",
        (net - first[element]) / math.max(held, first[element]), 1e-8)
    end
    verify.small("most negative total, mol/m³", lowest, 1e-11)
  end
end
