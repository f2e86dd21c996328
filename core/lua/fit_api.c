/* MINPACK's Levenberg-Marquardt method, for `tufa fit`. */
#include <cminpack.h>
#include <limits.h>

#include "lua/binding.h"

enum { RESIDUAL_COUNT = 1, UNKNOWN_COUNT, FIRST_RADIUS, FUNCTION }; /* the arguments */
enum { WANTS_JACOBIAN = 2, STOP = -1, GIVEN_SCALES = 2 };           /* MINPACK's codes */

typedef struct problem {
  lua_State *L;
  tufa_status status;
} problem;

static int evaluate(void *context, int m, int n, const double *x, double *residuals,
                    double *jacobian, int stride, int request) {
  problem *p = context;
  lua_State *L = p->L;
  lua_settop(L, FUNCTION);
  lua_pushvalue(L, FUNCTION);
  push_numbers(L, n, x);
  lua_pushboolean(L, request == WANTS_JACOBIAN);
  if (lua_pcall(L, 2, 1, 0) != LUA_OK)
    p->status = catch_error(L, TUFA_FAILED);
  if (p->status != TUFA_OK || !lua_istable(L, -1))
    return STOP;
  double *answer = request == WANTS_JACOBIAN ? jacobian : residuals;
  for (int i = 0; i < (request == WANTS_JACOBIAN ? m * n : m); i++, lua_pop(L, 1)) {
    lua_rawgeti(L, -1, i + 1);
    answer[i] = lua_tonumber(L, -1);
  }
  return 0;
}

static tufa_status minimise(lua_State *L, int m, int n, double radius) {
  SCRATCH_POOL(scratch);
  problem p = {L};
  double *x = NEW(&scratch, double, n), *scales = NEW(&scratch, double, n);
  double *residuals = NEW(&scratch, double, 2 * (size_t)m), *work = NEW(&scratch, double, 4 * n);
  double *jacobian = NEW(&scratch, double, (size_t)m * n);
  int evaluations, jacobians, *pivots = NEW(&scratch, int, n);
  for (int i = 0; i < n; i++)
    scales[i] = 1;
  lmder(evaluate, &p, m, n, x, residuals, jacobian, m, 0, 0, 0, INT_MAX, scales, GIVEN_SCALES,
        radius, 0, &evaluations, &jacobians, pivots, work, work + n, work + 2 * n, work + 3 * n,
        residuals + m);
  return p.status;
}

/* Starts from zeros, with a trust region that is a ball. The function takes the unknowns, and
 * whether the Jacobian is wanted, which it is at each point that has been accepted. It returns the
 * residuals, or the Jacobian by columns, or nothing to stop. */
static int l_least_squares(lua_State *L) {
  const int m = (int)luaL_checkinteger(L, RESIDUAL_COUNT);
  const int n = (int)luaL_checkinteger(L, UNKNOWN_COUNT);
  const double radius = luaL_checknumber(L, FIRST_RADIUS);
  luaL_checktype(L, FUNCTION, LUA_TFUNCTION);
  return finish(L, minimise(L, m, n, radius), 0);
}

const luaL_Reg fit_functions[] = {{"least_squares", l_least_squares}, {NULL, NULL}};
