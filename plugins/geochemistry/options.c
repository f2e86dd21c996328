#include "chemistry.h"

#define FLAG(name, type, member) name, offsetof(type, member), TUFA_FLAG, NULL
#define NAME(name, type, member) name, offsetof(type, member), TUFA_TEXT, NULL
#define OPTIONAL .flags = TUFA_OPTIONAL

static const tufa_option component_options[] = {
    {FLAG("signed", component, is_proton), "true for H⁺ alone"},
    {FLAG("electron", component, is_electron), "true for the electron"},
    {TUFA_MEMBER(component, transported), TUFA_INPUT, "mol/m³",
     "its total, before this plugin's last release"},
    {0}};

// clang-format off
#define FORMATION                                                                                  \
  {TUFA_MEMBER(formation, stoichiometry), TUFA_NUMBERS, "1",                                       \
   "by component, in the order of their names"},                                                   \
  {TUFA_MEMBER(formation, log_k), TUFA_NUMBERS, "1",                                               \
   "six analytic coefficients, for its formation"},                                                \
  {TUFA_MEMBER(formation, water), TUFA_NUMBER, "1", "the H₂O that its formation takes", "0"}
// clang-format on

static const tufa_option species_options[] = {
    FORMATION,
    {TUFA_MEMBER(species, charge), TUFA_NUMBER, "1", "charge"},
    {TUFA_MEMBER(species, ion_size), TUFA_NUMBER, "Å", "Debye-Hückel's a", OPTIONAL},
    {TUFA_MEMBER(species, salting), TUFA_NUMBER, "L/mol", "Debye-Hückel's b", "0"},
    {TUFA_MEMBER(species, b_dot_size), TUFA_NUMBER, "Å", "its a in the B-dot model", OPTIONAL},
    {FLAG("like_co2", species, is_like_co2), "in the B-dot model, it is salted out as CO₂ is"},
    {TUFA_MEMBER(species, alkalinity), TUFA_NUMBER, "1", "equivalents in a mole", "0"},
    {TUFA_MEMBER(species, volume), TUFA_NUMBERS, "1", "the ten coefficients of PHREEQC's Vm",
     OPTIONAL},
    {NAME("site", species, site_name), "on which it is sorbed", OPTIONAL},
    {TUFA_MEMBER(species, occupancy), TUFA_NUMBER, "1", "the sites that it takes", "1", "(0, inf)"},
    {NAME("ion", species, ion_name), "on an exchanger, the species whose charge sets its γ",
     OPTIONAL},
    {0}};

static const tufa_option phase_options[] = {
    FORMATION,
    {TUFA_MEMBER(phase, molar_volume), TUFA_NUMBER, "m³/mol", "volume", "0", "[0, inf)"},
    {TUFA_MEMBER(phase, critical_temperature), TUFA_NUMBER, "K", "of a gas", NULL, "(0, inf)",
     TUFA_OPTIONAL},
    {TUFA_MEMBER(phase, critical_pressure), TUFA_NUMBER, "Pa", "of a gas", NULL, "(0, inf)",
     TUFA_OPTIONAL},
    {TUFA_MEMBER(phase, acentric_factor), TUFA_NUMBER, "1", "of a gas", "0"},
    {TUFA_MEMBER(phase, initial), TUFA_INPUT, "mol/m³",
     "amount at time 0; without it the phase is only watched", NULL, "[0, inf)",
     TUFA_OPTIONAL | TUFA_ON_DEMAND},
    {TUFA_MEMBER(phase, rate), TUFA_INPUT, "mol/m³/s",
     "rate of dissolution; without it, equilibrium",
     .flags = TUFA_OPTIONAL | TUFA_ON_DEMAND | TUFA_STEP_MEAN},
    {0}};

static const tufa_option site_options[] = {
    {TUFA_MEMBER(site, amount), TUFA_INPUT, "mol/m³", "sites in a m³ of rock", NULL, "[0, inf)"},
    {TUFA_MEMBER(site, charge), TUFA_NUMBER, "1", "of its master species", "0"},
    {FLAG("bare", site, starts_bare), "it starts as its master species, and not at equilibrium"},
    {NAME("surface", site, surface_name), "whose potential it feels", OPTIONAL},
    {0}};

static const tufa_option surface_options[] = {
    {TUFA_MEMBER(surface, area), TUFA_INPUT, "1/m", "area in a m³ of rock", NULL, "[0, inf)"}, {0}};

static const char *const interaction_kinds[] = {"beta0", "beta1",  "beta2",  "c",
                                                "theta", "lambda", "triple", NULL};

static const tufa_option interaction_options[] = {
    {TUFA_MEMBER(interaction, kind), TUFA_CHOICE, NULL, "ψ, ζ and η are all a triple",
     .choices = interaction_kinds},
    {NAME("first", interaction, names[0]), "species"},
    {NAME("second", interaction, names[1]), "species"},
    {NAME("third", interaction, names[2]), "species", OPTIONAL},
    {TUFA_MEMBER(interaction, coefficients), TUFA_NUMBERS, "1", "six, of its temperature"},
    {TUFA_MEMBER(interaction, alpha), TUFA_NUMBER, "1", "of beta1 or beta2", NULL, "(0, inf)",
     TUFA_OPTIONAL},
    {0}};

static const tufa_option valence_options[] = {
    {TUFA_MEMBER(valence, atoms), TUFA_NUMBERS, "1", "by species, in the order of their names"},
    {0}};

static const tufa_option rule_options[] = {
    {TUFA_MEMBER(water_rule, total), TUFA_NUMBER, "mol/m³", "its total", OPTIONAL},
    {TUFA_MEMBER(water_rule, alkalinity), TUFA_NUMBER, "mol/m³", "it is set by this alkalinity",
     OPTIONAL},
    {TUFA_MEMBER(water_rule, log_activity), TUFA_NUMBER, "1", "of its master species", OPTIONAL},
    {TUFA_MEMBER(water_rule, charge), TUFA_FLAG, NULL, "it balances the charge"},
    {TUFA_MEMBER(water_rule, phase), TUFA_TEXT, NULL, "it is set by this phase", OPTIONAL},
    {TUFA_MEMBER(water_rule, saturation_index), TUFA_NUMBER, "1", "of that phase", "0"},
    {TUFA_MEMBER(water_rule, partial_pressure), TUFA_NUMBER, "Pa", "of that phase, if it is a gas",
     NULL, "(0, inf)", TUFA_OPTIONAL},
    {0}};

static const tufa_option water_options[] = {
    {TUFA_MEMBER(water, temperature), TUFA_NUMBER, "°C", "at which its rules hold", "25",
     "[0, 300]"},
    {TUFA_MEMBER(water, pressure), TUFA_NUMBER, "Pa", "at which they hold", NULL, "[0, inf)",
     TUFA_OPTIONAL},
    {FLAG("molal", water, is_molal), "its totals are in mmol per kg of water"},
    {TUFA_MEMBER(water, rules), TUFA_GROUPS, NULL, "one for each component",
     .members = rule_options, sizeof(water_rule)},
    {0}};

static const char *const activity_models[] = {"davies", "debye-huckel", "ideal",
                                              "b-dot",  "pitzer",       NULL};

#define OPTION(member) TUFA_MEMBER(chemistry, member)
#define SYSTEM(member) #member, offsetof(chemistry, system.member)
#define GROUPS(name, member) name, offsetof(chemistry, member), TUFA_GROUPS, NULL

const tufa_option chemistry_options[] = {
    {GROUPS("components", system.component_list), "H⁺, the elements, and with redox the electron",
     .members = component_options, sizeof(component)},
    {GROUPS("species", system.species_list), "dissolved and sorbed, the components' own too",
     .members = species_options, sizeof(species)},
    {GROUPS("phases", system.phase_list), "minerals and gases", .members = phase_options,
     sizeof(phase)},
    {GROUPS("sites", system.site_list), "of exchangers and surfaces", .members = site_options,
     sizeof(site)},
    {GROUPS("surfaces", system.surface_list), "those with a diffuse layer",
     .members = surface_options, sizeof(surface)},
    {GROUPS("interactions", system.interaction_list), "Pitzer's parameters",
     .members = interaction_options, sizeof(interaction)},
    {GROUPS("valences", valence_list), "whose totals are to be outputs", .members = valence_options,
     sizeof(valence)},
    {GROUPS("waters", water_list), "waters for initial and boundary values",
     .members = water_options, sizeof(water)},
    {SYSTEM(activity), TUFA_CHOICE, NULL, "model of activity", "debye-huckel",
     .choices = activity_models},
    {SYSTEM(b_dot_temperatures), TUFA_NUMBERS, "°C",
     "of the B-dot model's table, which then replaces debye-huckel", OPTIONAL},
    {SYSTEM(b_dot_a), TUFA_NUMBERS, "1", "Debye-Hückel's A at each", OPTIONAL},
    {SYSTEM(b_dot_b), TUFA_NUMBERS, "1/Å", "Debye-Hückel's B at each", OPTIONAL},
    {SYSTEM(b_dot), TUFA_NUMBERS, "L/mol", "B-dot at each", OPTIONAL},
    {SYSTEM(b_dot_co2), TUFA_NUMBERS, "1", "Drummond's five coefficients for CO₂", OPTIONAL},
    {SYSTEM(macinnes), TUFA_NUMBERS, "1",
     "KCl's beta0, beta1 and c, to put single ions on MacInnes's scale", OPTIONAL},
    {FLAG("symmetric_mixing", chemistry, system.omits_unsymmetric_mixing), "leave out Pitzer's ᴱθ"},
    {FLAG("real_volumes", chemistry, system.has_real_volumes),
     "a litre holds the water that its solutes leave room for, and not 1 kg"},
    {FLAG("nominal_volumes", chemistry, accepts_nominal_volumes),
     "1 kg a litre is meant, and needs no warning"},
    {OPTION(hottest), TUFA_NUMBER, "°C", "at which the constants still hold", "300"},
    {OPTION(tolerance), TUFA_NUMBER, "1", "relative tolerance of the kinetics and the coupling",
     "1e-3", "(0, 0.1]"},
    {OPTION(temperature), TUFA_INPUT, "°C", "temperature", NULL, "[0, 300]"},
    {OPTION(pressure), TUFA_INPUT, "Pa",
     "absolute pressure, of at least 1 atm; by default the model's, if it has one",
     .flags = TUFA_OPTIONAL | TUFA_UNNAMED | TUFA_ON_DEMAND},
    {OPTION(porosity), TUFA_INPUT, "1", "porosity", NULL, "(0, 1]", TUFA_ON_DEMAND},
    {OPTION(pH), TUFA_OUTPUT, "1", "pH", .flags = TUFA_PICTURED},
    {OPTION(ionic_strength), TUFA_OUTPUT, "mol/kg", "ionic strength"},
    {OPTION(chemical_porosity), TUFA_OUTPUT, "1",
     "volume that the minerals have lost since time 0"},
    {0}};
