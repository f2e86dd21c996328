/* Reading a model's fields from Lua. Each function takes the model, then any form of a field. */
#include <math.h>

#include "field/query.h"
#include "lua/binding.h"

tufa_status to_field(lua_State *L, pool *scratch, tufa_field **field) {
  model_handle *handle = lua_touserdata(L, 1);
  TUFA_TRY(ensure_started(L, handle));
  value given;
  TUFA_TRY(to_value(L, 2, scratch, &(function_keeper){scratch, handle}, &given));
  return field_from_value(handle->runner.model->fields, scratch, &given, field);
}

static void push_value_of(lua_State *L, const tufa_field *field, const double *values) {
  push_shaped(L, field_target(field)->shape, field->set->mesh->dim, values);
}

typedef tufa_status query(lua_State *L, pool *scratch, tufa_field *field);

static tufa_status ask(lua_State *L, query *question) {
  SCRATCH_POOL(scratch);
  tufa_field *field;
  TUFA_TRY(to_field(L, &scratch, &field));
  return question(L, &scratch, field);
}

static int answer_query(lua_State *L, query *question, int results) {
  check_model(L, 1);
  lua_settop(L, 4);
  return finish(L, ask(L, question), results);
}

static tufa_status probe_point(lua_State *L, pool *scratch, tufa_field *field) {
  value point;
  probe p;
  double values[TUFA_MAX_COMPONENTS];
  TUFA_TRY(to_value(L, 3, scratch, NULL, &point));
  TUFA_TRY(probe_place(field->set->mesh, &point, &p));
  TUFA_TRY(probe_read(&p, field, values));
  push_value_of(L, field, values);
  return TUFA_OK;
}

static tufa_status integrate(lua_State *L, pool *scratch, tufa_field *field) {
  const tufa_group *region = NULL;
  if (lua_isstring(L, 3))
    TUFA_TRY(group_find(&field->set->regions, "region", lua_tostring(L, 3), &region));
  double sums[TUFA_MAX_COMPONENTS];
  TUFA_TRY(field_integrate(field, region, sums));
  push_value_of(L, field, sums);
  return TUFA_OK;
}

static tufa_status integrate_boundary(lua_State *L, pool *scratch, tufa_field *field) {
  const tufa_group *faces;
  if (field_target(field)->form == LAW_EXTENSION)
    field = field_origin(field); /* with its plugin's own boundaries */
  TUFA_TRY(group_find(&mesh_from_view(field->set->mesh)->boundaries, "boundary",
                      lua_isstring(L, 3) ? lua_tostring(L, 3) : "", &faces));
  double outflow;
  TUFA_TRY(field_outflow(field, faces, &outflow));
  lua_pushnumber(L, outflow);
  return TUFA_OK;
}

static tufa_status list_values(lua_State *L, pool *scratch, tufa_field *field) {
  double *means;
  TUFA_TRY(field_list_means(scratch, field, &means));
  const int count = field->set->mesh->total_cell_count / field->set->children;
  lua_createtable(L, count, 0);
  for (int i = 0; i < count; i++) {
    push_value_of(L, field, means + (size_t)i * field_target(field)->components);
    lua_rawseti(L, -2, i + 1);
  }
  return TUFA_OK;
}

static tufa_status find_range(lua_State *L, pool *scratch, tufa_field *field) {
  double least, greatest;
  TUFA_TRY(field_range(field, &least, &greatest));
  lua_pushnumber(L, least);
  lua_pushnumber(L, greatest);
  return TUFA_OK;
}

static int l_probe(lua_State *L) { return answer_query(L, probe_point, 1); }
static int l_integrate(lua_State *L) { return answer_query(L, integrate, 1); }
static int l_outflow(lua_State *L) { return answer_query(L, integrate_boundary, 1); }
static int l_values(lua_State *L) { return answer_query(L, list_values, 1); }
static int l_range(lua_State *L) { return answer_query(L, find_range, 2); }

const luaL_Reg query_functions[] = {{"probe", l_probe},     {"integrate", l_integrate},
                                    {"outflow", l_outflow}, {"values", l_values},
                                    {"range", l_range},     {NULL, NULL}};
