--- Tells a row of units from a row of names.

local KNOWN = {}
for word in ([[s sec min h hr hrs hour hours d day days wk mo yr year years a ka ma m mm cm km um nm ft feet in
  pa kpa mpa gpa hpa mbar bar bara barg barsa atm psi psia psig md darcy cp mpas pas k c f degc degf deg
  l ml sm rm bbl stb rb scf mscf mcf gal gpm mgd cfs kg g mg ug t lb mol mmol umol meq eq kgw ppm ppb
  w kw mw j kj mj n kn v mv us ms ohm pct percent frac fraction none unitless dimensionless ph
  masl mbgl mbgs amsl asl bgl tvd tvdss utc yyyy dd hh ss date text]]):gmatch "%S+" do
  KNOWN[word] = true
end

---@param entry string
---@return boolean
local function is_unit(entry)
  local is_number = entry:find "^[-+.,]?%d" and entry ~= "1" and not entry:find "^1 ?/"
  if #entry > 40 or is_number or entry:lower():find "^#?n/a$" then
    return false
  elseif entry:find "^[[(].*[])]$" then
    return true
  end
  for word in entry:lower():gmatch "%a+" do
    if not KNOWN[word] then
      return false
    end
  end
  return true
end

--- Each must be empty, in brackets, or made of known units, and not all may be "1".
---@param row string[]
---@return boolean
return function(row)
  local has_words = false
  for _, entry in ipairs(row) do
    if not is_unit(entry) then
      return false
    end
    has_words = has_words or entry:find "[-%a%%[(]" ~= nil
  end
  return has_words
end
