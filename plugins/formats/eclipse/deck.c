/* Scanning a deck and the files that it includes. Keywords that are not known here are passed over,
 * line by line, and taken for arrays in case they are asked for. */
#include "deck.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <tufa/output.h>

enum { DEEPEST = 16, MOST_INCLUDES = 5000, MOST_NAMES = 2000, MOST_STATEMENTS = 500000 };
static const double MOST_BLOCKS = 3e7, MOST_REREAD = 3e7; /* the second in bytes */

/* Runs such as 9000*0.2 take few bytes, so a deck may stand for this many numbers, and more for
 * each byte that it has. */
static const double FREE_MEMORY = 3.5e7, MEMORY_A_BYTE = 10, FREE_WORK = 1.5e8, WORK_A_BYTE = 100;

typedef struct path_alias {
  const char *name, *path;
} path_alias;

typedef struct scanner {
  deck *deck;
  const char *root;          /* the first file */
  const char *open[DEEPEST]; /* real paths */
  int depth;
  TUFA_ARRAY(const char *) included;
  TUFA_ARRAY(path_alias) aliases;
  double reread;
  block_range box;
  bool is_past_grid, is_in_local_grid, has_ended;
} scanner;

static bool is_among(const char *word, const char *list) {
  const size_t length = strlen(word);
  for (const char *at = list; length && (at = strstr(at, word)); at++)
    if ((at == list || at[-1] == ' ') && (!at[length] || at[length] == ' '))
      return true;
  return false;
}

static int position_of(const deck *d, const char *name) {
  for (int i = 0; i < d->names.count; i++)
    if (!strcmp(d->names.items[i].text, name))
      return i;
  return -1;
}

int deck_find(const deck *d, const char *name) {
  const int position = position_of(d, name);
  for (int i = 0; position >= 0 && i < d->statements.count; i++)
    if (d->statements.items[i].target == position)
      return position;
  return -1;
}

static tufa_status name_array(deck *d, const cursor *place, const char *text, int *position) {
  if (!text)
    return FAULT_AT(place, "%s", "this record lacks the name of its array");
  const keyword name = as_keyword(text);
  if ((*position = position_of(d, name.text)) >= 0)
    return TUFA_OK;
  if (d->names.count == MOST_NAMES)
    return FAULT_AT(place, "there are more keywords than the limit of %d", MOST_NAMES);
  *position = d->names.count;
  *TUFA_APPEND(d->owner, d->names) = name;
  return TUFA_OK;
}

static tufa_status add_statement(scanner *s, statement added, const char *target) {
  deck *d = s->deck;
  TUFA_TRY(name_array(d, &added.place, target, &added.target));
  if (d->statements.count == MOST_STATEMENTS)
    return FAULT_AT(&added.place, "there are more records than the limit of %d", MOST_STATEMENTS);
  if (!s->is_in_local_grid)
    *TUFA_APPEND(d->owner, d->statements) = added;
  return TUFA_OK;
}

/* Sizes and boxes */

static tufa_status read_index(const record *r, int item, int most, int *index) {
  double number;
  const char *text = r->items[item];
  if (!text || !parse_number(text, strlen(text), &number) || number < 1 || number > most ||
      number != (int)number)
    return FAULT_AT(&r->start, "item %d must be a whole number from 1 to %d, not '%.20s'", item + 1,
                    most, text ? text : "");
  *index = (int)number;
  return TUFA_OK;
}

static tufa_status read_dimensions(scanner *s, cursor *c, const char *name) {
  deck *d = s->deck;
  record r;
  int blocks[3];
  TUFA_TRY(add_statement(s, (statement){ASSIGN, .place = *c}, name));
  TUFA_TRY(take_record(d->owner, c, &r));
  for (int a = 0; a < 3; a++)
    TUFA_TRY(read_index(&r, a, INT_MAX, &blocks[a]));
  if (d->blocks[0] && memcmp(blocks, d->blocks, sizeof blocks) != 0)
    return FAULT_AT(&r.start, "%s differs from the grid's %d x %d x %d blocks", name, d->blocks[0],
                    d->blocks[1], d->blocks[2]);
  memcpy(d->blocks, blocks, sizeof blocks);
  if (block_count(d) > MOST_BLOCKS)
    return FAULT_AT(&r.start, "there are more blocks than the limit of %.0f", MOST_BLOCKS);
  return TUFA_OK;
}

/* From six items. Those that are left out stay as they are. With no size of the grid, a range can
 * only be noted, and fails when it is used. */
static tufa_status read_range(const scanner *s, const record *r, int first_item,
                              block_range *range) {
  const int *blocks = s->deck->blocks;
  for (int i = 0; i < 6; i++) {
    if (!r->items[first_item + i])
      continue;
    for (int a = 0; a < 3; a++)
      range->end[a] = range->end[a] ? range->end[a] : blocks[0] ? blocks[a] : INT_MAX;
    int index;
    const int most = blocks[0] && !s->is_in_local_grid ? blocks[i / 2] : INT_MAX;
    TUFA_TRY(read_index(r, first_item + i, most, &index));
    *(i % 2 ? &range->end[i / 2] : &range->first[i / 2]) = i % 2 ? index : index - 1;
  }
  for (int a = 0; a < 3 && range->end[a]; a++)
    if (range->first[a] >= range->end[a])
      return FAULT_AT(&r->start, "its box ends before it begins, along %c", "IJK"[a]);
  return TUFA_OK;
}

static tufa_status read_box(scanner *s, cursor *c, const char *name) {
  record r;
  s->box = (block_range){0};
  TUFA_TRY(take_record(s->deck->owner, c, &r));
  return read_range(s, &r, 0, &s->box);
}

/* Operations */

static operation operation_named(const char *name) {
  static const char *const names[] = {"",         "EQUALS",   "ADD", "MULTIPLY",
                                      "MINVALUE", "MAXVALUE", "COPY"};
  operation found = EQUALS;
  while (found < UNSUPPORTED && strcmp(name, names[found]) != 0)
    found++;
  return found;
}

static tufa_status read_operand(scanner *s, const record *r, statement *made) {
  const char *text = r->items[1] ? r->items[1] : "";
  if (made->operation == COPY)
    return name_array(s->deck, &r->start, r->items[0], &made->source);
  if (!parse_number(text, strlen(text), &made->value))
    return FAULT_AT(&r->start, "%s needs a number, not '%.20s'", made->keyword, text);
  return TUFA_OK;
}

/* A record's box is that of the record before it, unless it gives its own. */
static tufa_status read_operations(scanner *s, cursor *c, const char *name) {
  statement made = {operation_named(name), .range = s->box};
  made.keyword = tufa_pool_format(s->deck->owner, "%s", name);
  const int target_item = is_among(name, "COPY COPYREG");
  while (true) {
    TUFA_SCRATCH(scratch);
    record r;
    TUFA_TRY(take_record(&scratch, c, &r));
    if (r.count == 0)
      return TUFA_OK;
    made.place = r.start;
    if (made.operation != UNSUPPORTED) {
      TUFA_TRY(read_operand(s, &r, &made));
      TUFA_TRY(read_range(s, &r, 2, &made.range));
    }
    TUFA_TRY(add_statement(s, made, r.items[target_item]));
  }
}

/* Other files */

static tufa_status scan(scanner *s, const char *path, const char *text);

static const char *beside(tufa_pool *owner, const char *file, const char *name) {
  const char *slash = strrchr(file, '/');
  const int length = slash && name[0] != '/' ? (int)(slash + 1 - file) : 0;
  return tufa_pool_format(owner, "%.*s%s", length, file, name);
}

static const char *spelt_out(const scanner *s, const char *given) {
  char *name = tufa_pool_format(s->deck->owner, "%s", given);
  for (char *at = name; (at = strchr(at, '\\'));)
    *at = '/';
  const size_t length = strcspn(name, "/");
  for (const path_alias *a = s->aliases.items;
       name[0] == '$' && a < s->aliases.items + s->aliases.count; a++)
    if (strlen(a->name) == length - 1 && !strncmp(a->name, name + 1, length - 1))
      return tufa_pool_format(s->deck->owner, "%s%s", a->path, name + length);
  return name;
}

static tufa_status check_include(scanner *s, const record *r, const char *real) {
  for (int i = 0; i < s->depth; i++)
    if (!strcmp(s->open[i], real))
      return FAULT_AT(&r->start, "%.200s includes itself", r->items[0]);
  if (s->depth == DEEPEST)
    return FAULT_AT(&r->start, "includes nest deeper than the limit of %d", DEEPEST);
  if (s->included.count == MOST_INCLUDES || s->reread > MOST_REREAD)
    return FAULT_AT(&r->start, "it includes over %d files, or over %.0f bytes a second time",
                    MOST_INCLUDES, MOST_REREAD);
  return TUFA_OK;
}

static void count_bytes(scanner *s, const char *real, double size) {
  bool is_new = true;
  for (int i = 0; i < s->included.count; i++)
    is_new = is_new && strcmp(s->included.items[i], real) != 0;
  *TUFA_APPEND(s->deck->owner, s->included) = real;
  s->reread += is_new ? 0 : size;
  s->deck->memory_left += is_new ? MEMORY_A_BYTE * size : 0;
  s->deck->work_left += is_new ? WORK_A_BYTE * size : 0;
}

/* Eclipse looks beside the first file. Failing that, it may be beside the one that names it. */
static tufa_status read_include(scanner *s, cursor *c, const char *name) {
  tufa_pool *owner = s->deck->owner;
  record r;
  char real[PATH_MAX], *text;
  TUFA_TRY(take_record(owner, c, &r));
  const char *given = spelt_out(s, r.items[0] ? r.items[0] : "");
  const char *path = beside(owner, s->root, given);
  if (!*given || (!realpath(path, real) && !realpath(path = beside(owner, c->path, given), real)))
    return FAULT_AT(&r.start, "cannot find the included file '%.200s'", given);
  TUFA_TRY(check_include(s, &r, real));
  TUFA_TRY(tufa_read_text(owner, path, &text));
  s->open[s->depth++] = tufa_pool_format(owner, "%s", real);
  count_bytes(s, s->open[s->depth - 1], (double)strlen(text));
  const tufa_status status = scan(s, path, text);
  s->depth--;
  return status;
}

static tufa_status read_paths(scanner *s, cursor *c, const char *name) {
  for (record r = {.count = 1}; r.count > 0;) {
    TUFA_TRY(take_record(s->deck->owner, c, &r));
    if (r.items[0] && r.items[1] && s->aliases.count < MOST_NAMES)
      *TUFA_APPEND(s->deck->owner, s->aliases) = (path_alias){r.items[0], r.items[1]};
  }
  return TUFA_OK;
}

static tufa_status refuse_binary(scanner *s, cursor *c, const char *name) {
  return FAULT_AT(c, "%s names a binary file, which is not read; export its arrays as GRDECL",
                  name);
}

/* The rest */

static tufa_status read_grid_unit(scanner *s, cursor *c, const char *name) {
  record r;
  TUFA_TRY(take_record(s->deck->owner, c, &r));
  const keyword unit = as_keyword(r.items[0] ? r.items[0] : "METRES");
  s->deck->grid_unit = !strncmp(unit.text, "MET", 3)    ? 1
                       : is_among(unit.text, "FEET FT") ? 0.3048
                                                        : 0.01;
  if (s->deck->grid_unit == 0.01 && strcmp(unit.text, "CM") != 0)
    return FAULT_AT(&r.start, "GRIDUNIT must be METRES, FEET or CM, not '%s'", unit.text);
  return TUFA_OK;
}

static void leave_out(deck *d, const char *part) {
  for (int i = 0; i < d->left_out.count; i++)
    if (!strcmp(d->left_out.items[i], part))
      return;
  *TUFA_APPEND(d->owner, d->left_out) = tufa_pool_format(d->owner, "%s", part);
}

static tufa_status read_switch(scanner *s, cursor *c, const char *name) {
  deck *d = s->deck;
  if (is_among(name, "METRIC FIELD LAB PVT-M") && !s->is_past_grid)
    d->system = tufa_pool_format(d->owner, "%s", name);
  if (!strcmp(name, "RUNSPEC") && !d->system)
    d->system = "METRIC";
  if (is_among(name, "PROPS REGIONS SOLUTION SUMMARY SCHEDULE") && !s->is_past_grid) {
    s->is_past_grid = true;
    d->grid_statements = d->statements.count;
  }
  if (is_among(name,
               "ENDBOX EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE CARFIN RADFIN REFINE ENDFIN"))
    s->box = (block_range){0};
  if (is_among(name, "CARFIN RADFIN REFINE ENDFIN")) {
    s->is_in_local_grid = strcmp(name, "ENDFIN") != 0;
    leave_out(d, "local grids");
  }
  s->has_ended = !strcmp(name, "END");
  return TUFA_OK;
}

/* Their words may be the names of arrays. */
static tufa_status skip_text(scanner *s, cursor *c, const char *name) {
  TUFA_SCRATCH(scratch);
  record r;
  if (strcmp(name, "TITLE") != 0)
    return take_record(&scratch, c, &r);
  next_line(c);
  return TUFA_OK;
}

static tufa_status read_keyword(scanner *s, cursor *c, const char *name) {
  static const struct {
    const char *names;
    tufa_status (*read)(scanner *s, cursor *c, const char *name);
  } kinds[] = {{"INCLUDE", read_include},
               {"EQUALS ADD MULTIPLY MINVALUE MAXVALUE COPY COPYBOX COPYREG ADDREG EQUALREG "
                "MULTIREG OPERATE OPERATER",
                read_operations},
               {"BOX", read_box},
               {"DIMENS SPECGRID", read_dimensions},
               {"GRIDUNIT", read_grid_unit},
               {"PATHS", read_paths},
               {"IMPORT GDFILE", refuse_binary},
               {"TITLE RPTGRID RPTPROPS RPTREGS RPTSOL RPTSCHED RPTRST RPTINIT", skip_text}};
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
    if (is_among(name, kinds[k].names))
      return kinds[k].read(s, c, name);
  if (!has_no_more_words(c))
    return TUFA_OK;
  if (is_among(name, "NNC MULTFLT MULTREGT EDITNNC MINPV MINPORV MINPVV RADIAL"))
    leave_out(s->deck, name);
  TUFA_TRY(add_statement(s, (statement){ASSIGN, .range = s->box, .place = *c}, name));
  return read_switch(s, c, name);
}

static tufa_status scan(scanner *s, const char *path, const char *text) {
  cursor c = {path, text};
  for (next_line(&c); *c.at && !s->has_ended; next_line(&c)) {
    const keyword name = take_keyword(&c);
    if (!strcmp(name.text, "ENDINC"))
      break;
    if (name.text[0])
      TUFA_TRY(read_keyword(s, &c, name.text));
  }
  return TUFA_OK;
}

/* The grid and its properties are whole before PROPS, so a fault after that spares them. */
tufa_status deck_read(const tufa_mesh_file *file, deck *d) {
  *d = (deck){file->pool, .work_left = FREE_WORK, .memory_left = FREE_MEMORY};
  if (strlen(file->bytes) != file->size)
    return TUFA_ERROR(TUFA_INVALID, "%s is not a text file", file->path);
  char real[PATH_MAX];
  scanner s = {d, file->path, .depth = 1};
  s.open[0] = tufa_pool_format(file->pool, "%s", realpath(file->path, real) ? real : file->path);
  count_bytes(&s, s.open[0], (double)file->size);
  const tufa_status status = scan(&s, file->path, file->bytes);
  if (status != TUFA_OK && s.is_past_grid)
    d->missing = tufa_pool_format(file->pool, "%s", tufa_message());
  return s.is_past_grid ? TUFA_OK : status;
}
