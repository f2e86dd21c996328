-- Release 0.1.0 ran this to 900 s, and left format-1-chemistry/.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local laws = require "physics.laws"

local mesh = tufa.mesh.interval { size = 1, cells = 8 }
mesh:add_region("near", function(s) return s.x < 0.5 end)
mesh:add_region("far", function(s) return s.x >= 0.5 end)
local model = tufa.model { mesh = mesh }
model:define {
  temperature = 25, viscosity = 1e-3, initial_porosity = 0.3, permeability = 1e-12, porosity = laws.porosity.rigid(),
}
local flow = model:add("mixed-darcy", {
  initial = 0, boundary = { left = { inflow = 1e-5 }, right = { pressure = 0 } },
})
local chemistry, transport = geochemistry.add(model, {
  waters = {
    resident = { pH = "charge", CO2 = 1e3, Ca = "Calcite", S = tufa.parameter("S", 1e-3, "mol/L") },
    salty = { pH = 7, Na = 0.2, Cl = 0.2, C = 1e-3 },
    charged = { pH = "charge", CO2 = 1e6 },
  },
  minerals = { Calcite = { amount = 100, rate = laws.mineral.two_thirds { k = 1e-4 } }, Gypsum = { amount = 1 } },
  initial = { near = "resident", far = "salty" }, inflow = { left = "charged" },
})
local stop = tonumber(os.getenv "STOP_AFTER") or math.huge
model:run {
  step = { chemistry, flow, transport }, to = 2e5, first_step = 100, max_step = 2e4,
  output = { fields = { "Calcite" }, pictures = {}, probes = { middle = { 0.45 } } },
  on_step = function()
    if model:time() > stop then
      os.execute "kill -TERM $PPID; sleep 1"
    end
  end,
}
print(model:mean "Calcite")
