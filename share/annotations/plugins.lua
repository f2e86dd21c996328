---@meta
-- Written by `tufa plugins --annotations`.

---@class tufa.plugins.calcite_chemistry
---@field rate? tufa.Field rate of dissolution R; negative for precipitation
---@field surface_area? tufa.Field reactive surface per volume of rock
---@field concentration? tufa.Field the solute
---@field porosity? tufa.Field porosity
---@field integrator? "explicit"|"cvode" time integration
---@field tolerance? number relative tolerance of CVODE
---@field solute_yield? number moles gained by the water for each that dissolves
---@field mineral_density? number density ρ_s
---@field moles_per_mass? number ω
---@field least_porosity? number precipitation stops here
---@field greatest_porosity? number dissolution stops here
---@field chemical_porosity? string porosity gained since time 0
---@field solute_release? string solute given to the water since time 0
---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }
---@field regions? string|string[] to act on alone

---@class tufa.plugins.eg_transport.boundary
---@field inflow? tufa.Field concentration of the water that enters
---@field concentration? tufa.Field fixed concentration; with a transfer_coefficient, that outside
---@field solute_flux? tufa.Field into the domain, besides what the water carries
---@field transfer_coefficient? tufa.Field solute flux per concentration below that outside

---@class tufa.plugins.eg_transport.wells
---@field concentration? tufa.Field concentration of the water that it injects

---@class tufa.plugins.eg_transport.solutes.boundary
---@field inflow? tufa.Field concentration of the water that enters
---@field concentration? tufa.Field fixed concentration; with a transfer_coefficient, that outside
---@field solute_flux? tufa.Field into the domain, besides what the water carries
---@field transfer_coefficient? tufa.Field solute flux per concentration below that outside

---@class tufa.plugins.eg_transport.solutes.wells
---@field concentration? tufa.Field concentration of the water that it injects

---@class tufa.plugins.eg_transport.solutes
---@field initial? tufa.Field initial concentration
---@field effective_diffusion? tufa.Field diffusion per area of rock, D_e
---@field sorption? tufa.Field linear sorption, ρ_b K_d
---@field decay_rate? tufa.Field first-order decay, dissolved and sorbed
---@field solute_source? tufa.Field solute added per volume of rock
---@field solute_release? tufa.Field all that reactions have given the water so far
---@field injected_concentration? tufa.Field concentration of the fluid's sources
---@field boundary? table<string, tufa.plugins.eg_transport.solutes.boundary|string> concentrations at boundaries
---@field wells? table<string, tufa.plugins.eg_transport.solutes.wells|string> concentrations at the flow's wells, by name

---@class tufa.plugins.eg_transport
---@field initial? tufa.Field initial concentration
---@field effective_diffusion? tufa.Field diffusion per area of rock, D_e
---@field sorption? tufa.Field linear sorption, ρ_b K_d
---@field decay_rate? tufa.Field first-order decay, dissolved and sorbed
---@field solute_source? tufa.Field solute added per volume of rock
---@field solute_release? tufa.Field all that reactions have given the water so far
---@field injected_concentration? tufa.Field concentration of the fluid's sources
---@field boundary? table<string, tufa.plugins.eg_transport.boundary|string> concentrations at boundaries
---@field wells? table<string, tufa.plugins.eg_transport.wells|string> concentrations at the flow's wells, by name
---@field concentration? string name of the field of a lone solute
---@field solutes? table<string, tufa.plugins.eg_transport.solutes|string> several solutes, by the names of their fields
---@field flux? tufa.Field Darcy flux
---@field fluid_content? tufa.Field the fluid per volume that the flux balances
---@field porosity? tufa.Field porosity, if there is no fluid_content
---@field fluid_injection? tufa.Field fluid added per volume
---@field fluid_production? tufa.Field fluid removed per volume
---@field longitudinal_dispersivity? tufa.Field dispersivity along the flow
---@field transverse_dispersivity? tufa.Field dispersivity across it
---@field stabilisation? number γ of the added diffusion γ h |q|; by default 0 with a dispersivity, else 0.25 less what D_e gives
---@field order? integer order of BDF
---@field scheme? "sipg"|"iipg"|"nipg" interior penalty method
---@field penalty? number β; by default 1.1, raised where a cell's shape needs it
---@field limiter? boolean keep cell means and probes within the range of the data
---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }
---@field regions? string|string[] to act on alone

---@class tufa.plugins.equations.unknowns.boundary
---@field value? tufa.Field the unknown's value
---@field inflow? tufa.Field the whole flux F − K∇u, into the domain
---@field outflow? tufa.Field the same, out of it
---@field flux? tufa.Field the same as a vector, whose normal part counts
---@field at_most? tufa.Field a value that holds where that flux would exceed it
---@field at_least? tufa.Field the same from below
---@field free? boolean F passes, and nothing is conducted
---@field closed? boolean no flux, as on every boundary that is not listed

---@class tufa.plugins.equations.unknowns
---@field initial? tufa.Field the value at time 0, or the guess for a steady start
---@field storage? tufa.Field m, the amount per volume; by default the unknown
---@field conductivity? tufa.Field K
---@field flux? tufa.Field F
---@field source? tufa.Field f
---@field boundary? table<string, tufa.plugins.equations.unknowns.boundary|string> values and fluxes
---@field unit? string of the unknown, for labels
---@field amount_unit? string of m times a volume
---@field balance? string name of its balance; by default the unknown's

---@class tufa.plugins.equations
---@field unknowns? table<string, tufa.plugins.equations.unknowns|string> each with its ∂m/∂t + ∇·(F − K∇u) = f, by name
---@field steady_start? boolean start from the steady state of the data at time 0
---@field order? integer order of the time stepping
---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }
---@field regions? string|string[] to act on alone

---@class tufa.plugins.geochemistry.components
---@field signed? boolean true for H⁺ alone
---@field transported? tufa.Field its total, before this plugin's last release

---@class tufa.plugins.geochemistry.species
---@field stoichiometry? number[] by component, in the order of their names
---@field log_k? number[] six analytic coefficients, for its formation
---@field charge? number charge
---@field ion_size? number Debye-Hückel's a
---@field salting? number Debye-Hückel's b

---@class tufa.plugins.geochemistry.phases
---@field stoichiometry? number[] by component, in the order of their names
---@field log_k? number[] six analytic coefficients, for its formation
---@field molar_volume? number volume
---@field initial? tufa.Field amount at time 0; without it the phase is only watched
---@field rate? tufa.Field rate of dissolution; without it, equilibrium

---@class tufa.plugins.geochemistry.waters.rules
---@field total? number its total
---@field log_activity? number of its master species
---@field charge? boolean it balances the charge
---@field phase? string it is set by this phase
---@field saturation_index? number of that phase

---@class tufa.plugins.geochemistry.waters
---@field temperature? number at which its rules hold
---@field rules? table<string, tufa.plugins.geochemistry.waters.rules|string> one for each component

---@class tufa.plugins.geochemistry
---@field components? table<string, tufa.plugins.geochemistry.components|string> H⁺ and the elements
---@field species? table<string, tufa.plugins.geochemistry.species|string> aqueous species, the components' own too
---@field phases? table<string, tufa.plugins.geochemistry.phases|string> minerals and gases
---@field waters? table<string, tufa.plugins.geochemistry.waters|string> waters for initial and boundary values
---@field activity? "davies"|"debye-huckel"|"ideal" model of activity
---@field tolerance? number relative tolerance of the kinetics
---@field temperature? tufa.Field temperature
---@field porosity? tufa.Field porosity
---@field pH? string pH
---@field ionic_strength? string ionic strength
---@field chemical_porosity? string volume that the minerals have lost since time 0
---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }
---@field regions? string|string[] to act on alone

---@class tufa.plugins.heat.boundary
---@field inflow? tufa.Field temperature of the water that enters
---@field temperature? tufa.Field fixed temperature; with a transfer_coefficient, that outside
---@field heat_flux? tufa.Field into the domain, besides what the water carries
---@field transfer_coefficient? tufa.Field heat flux per degree below that outside

---@class tufa.plugins.heat.wells
---@field temperature? tufa.Field temperature of the water that it injects

---@class tufa.plugins.heat
---@field initial? tufa.Field initial temperature
---@field thermal_conductivity? tufa.Field conductivity of the wet rock
---@field solid_heat_capacity? tufa.Field heat capacity of the grains
---@field fluid_heat_capacity? number heat capacity of the water
---@field heat_source? tufa.Field heat added per volume
---@field flux? tufa.Field flux of the water
---@field fluid_content? tufa.Field water per volume, from the flow
---@field porosity? tufa.Field water per volume, if there is no flow
---@field fluid_injection? tufa.Field water added per volume
---@field fluid_production? tufa.Field water removed per volume
---@field injected_temperature? tufa.Field temperature of the water's sources
---@field longitudinal_dispersivity? tufa.Field thermal dispersivity along the flow
---@field transverse_dispersivity? tufa.Field the same across it
---@field stabilisation? number γ of the added diffusion γ h |q|
---@field order? integer order of the time stepping
---@field limiter? boolean keep temperatures within the range of the data
---@field boundary? table<string, tufa.plugins.heat.boundary|string> temperatures and fluxes; others are insulated
---@field wells? table<string, tufa.plugins.heat.wells|string> temperatures at the flow's wells
---@field temperature? string temperature
---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }
---@field regions? string|string[] to act on alone

---@class tufa.plugins.mixed_darcy.boundary
---@field pressure? tufa.Field pressure; with a transfer_coefficient, that outside
---@field transfer_coefficient? tufa.Field outflow per pressure above that outside
---@field drain_pressure? tufa.Field pressure outside, where water only leaves
---@field seepage_pressure? tufa.Field greatest pressure, at which water leaves freely
---@field inflow? tufa.Field normal flux into the domain
---@field outflow? tufa.Field normal flux out of the domain
---@field closed? boolean no flux, as on every boundary that is not listed

---@class tufa.plugins.mixed_darcy.wells
---@field at? number|number[] the place of a point well
---@field from? number|number[] the first end of a segment
---@field to? number|number[] the other end of a segment
---@field radius? number radius, needed for a pressure
---@field injection_rate? tufa.Field rate into the rock
---@field production_rate? tufa.Field rate out of the rock
---@field pressure? tufa.Field pressure in the well, at its first point
---@field min_pressure? tufa.Field pressure at which production_rate is cut back
---@field max_pressure? tufa.Field pressure at which injection_rate is cut back
---@field pressure_control? tufa.Field 1 while the pressure holds, 0 while the rates do
---@field shut? tufa.Field 1 while it is shut at the surface, else 0
---@field direction? "unstated"|"production"|"injection"|"both" with a pressure: it shuts rather than flow the other way

---@class tufa.plugins.mixed_darcy.pins
---@field at? number|number[] its place
---@field pressure? tufa.Field the pressure there

---@class tufa.plugins.mixed_darcy
---@field initial? tufa.Field initial pressure
---@field steady_start? boolean start from the steady flow of the data at time 0
---@field initial_porosity? tufa.Field porosity at time 0
---@field permeability? tufa.Field permeability
---@field viscosity? tufa.Field viscosity of the fluid
---@field fluid_compressibility? tufa.Field compressibility of the fluid
---@field biot_coefficient? tufa.Field Biot's coefficient, needed with a solid
---@field drained_compressibility? tufa.Field 1/K; without it the rock is rigid
---@field dilation? tufa.Field volumetric strain since time 0
---@field fluid_dilation? tufa.Field the water's volumetric strain at constant pressure
---@field free_dilation? tufa.Field the same for the grains, with a fluid_dilation
---@field chemical_porosity? tufa.Field porosity gained by reactions
---@field porosity? tufa.Field porosity; only checked, unless it stores
---@field porosity_stores? boolean take the pore space from the field porosity
---@field gravity? tufa.Field acceleration of gravity
---@field fluid_density? tufa.Field density of the fluid, needed with gravity
---@field fluid_source? tufa.Field fluid added per volume of rock; negative to remove it
---@field boundary? table<string, tufa.plugins.mixed_darcy.boundary|string> pressures and fluxes
---@field wells? table<string, tufa.plugins.mixed_darcy.wells|string> wells, by name
---@field pins? table<string, tufa.plugins.mixed_darcy.pins|string> points that set the level of closed bodies, by name
---@field flux? string Darcy flux
---@field pressure? string pore pressure
---@field initial_pressure? string pressure at time 0
---@field fluid_content? string the fluid per volume that the flux balances
---@field fluid_injection? string what wells and sources add
---@field fluid_production? string what they remove
---@field mass_residual? string each cell's imbalance at the final state
---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }
---@field regions? string|string[] to act on alone

---@class tufa.plugins.poroelastic.boundary
---@field fixed? boolean no displacement
---@field roller? boolean no displacement along the normal
---@field free? boolean no traction, as on every boundary that is not listed
---@field displacement? tufa.Field all components
---@field displacement_x? tufa.Field one component
---@field displacement_y? tufa.Field one component
---@field displacement_z? tufa.Field one component
---@field normal_displacement? tufa.Field outward
---@field traction? tufa.Field total traction
---@field normal_traction? tufa.Field total, outward: a load that presses is negative
---@field rigid? boolean a frictionless plate, whose mean traction is normal_traction

---@class tufa.plugins.poroelastic.pins
---@field at? number|number[] its place
---@field fixed? boolean no displacement
---@field displacement? tufa.Field all components
---@field displacement_x? tufa.Field one component
---@field displacement_y? tufa.Field one component
---@field displacement_z? tufa.Field one component

---@class tufa.plugins.poroelastic
---@field bulk_modulus? tufa.Field drained bulk modulus K
---@field youngs_modulus? tufa.Field drained Young's modulus, in place of K
---@field poisson_ratio? tufa.Field drained Poisson's ratio
---@field biot_coefficient? tufa.Field Biot's coefficient, needed with a pressure
---@field pressure? tufa.Field pore pressure
---@field gravity? tufa.Field acceleration of gravity
---@field solid_density? tufa.Field density of the grains, needed with gravity
---@field fluid_density? tufa.Field density of the fluid, for its weight
---@field porosity? tufa.Field porosity, for the weight
---@field body_force? tufa.Field a force besides the weight
---@field initial_stress? tufa.Field total in-situ stress, at no displacement
---@field free_dilation? tufa.Field volumetric strain that needs no stress, as from heat
---@field boundary? table<string, tufa.plugins.poroelastic.boundary|string> supports and loads
---@field pins? table<string, tufa.plugins.poroelastic.pins|string> points that are held, by name
---@field stiffening? "unstated"|"total"|"incremental" the strain that a growing modulus acts on: incremental for cementation
---@field displacement? string displacement, with that of the initial equilibrium
---@field dilation? string volumetric strain since the initial equilibrium
---@field strain? string strain
---@field stress? string total stress
---@field drained_compressibility? string 1/K
---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }
---@field regions? string|string[] to act on alone

---@class tufa.plugins.reactions.immobile
---@field initial? tufa.Field amount per volume of rock at time 0

---@class tufa.plugins.reactions.reactions.stoichiometry
---@field coefficient? number moles made; negative for those consumed

---@class tufa.plugins.reactions.reactions
---@field rate? tufa.Field per volume of rock; negative to run back
---@field stoichiometry? table<string, tufa.plugins.reactions.reactions.stoichiometry|string> coefficients of solutes and immobile species, by name

---@class tufa.plugins.reactions
---@field immobile? table<string, tufa.plugins.reactions.immobile|string> species that stay in their cells, by name
---@field reactions? table<string, tufa.plugins.reactions.reactions|string> reactions, by name
---@field tolerance? number relative tolerance of the integration
---@field solver? { method?: "automatic"|"direct"|"iterative", petsc?: string }
---@field regions? string|string[] to act on alone

---@class tufa.Model
---@field add fun(self: tufa.Model, plugin: "calcite-chemistry", options?: tufa.plugins.calcite_chemistry): tufa.Plugin
---@field add fun(self: tufa.Model, plugin: "eg-transport", options?: tufa.plugins.eg_transport): tufa.Plugin
---@field add fun(self: tufa.Model, plugin: "equations", options?: tufa.plugins.equations): tufa.Plugin
---@field add fun(self: tufa.Model, plugin: "geochemistry", options?: tufa.plugins.geochemistry): tufa.Plugin
---@field add fun(self: tufa.Model, plugin: "heat", options?: tufa.plugins.heat): tufa.Plugin
---@field add fun(self: tufa.Model, plugin: "mixed-darcy", options?: tufa.plugins.mixed_darcy): tufa.Plugin
---@field add fun(self: tufa.Model, plugin: "poroelastic", options?: tufa.plugins.poroelastic): tufa.Plugin
---@field add fun(self: tufa.Model, plugin: "reactions", options?: tufa.plugins.reactions): tufa.Plugin
