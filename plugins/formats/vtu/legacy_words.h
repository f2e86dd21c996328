/* The words and numbers of a legacy VTK file. Its headings are text, even where its data are not.
 */
#pragma once

#include <tufa/mesh_reader.h>

typedef struct legacy_text {
  tufa_mesh_file *file;
  const char *at, *end;
  bool is_binary;
} legacy_text;

typedef struct word {
  char text[256];
} word;

/* Each is "" at the end: of the file, or of the line. */
word next_word(legacy_text *t);
word next_word_in_line(legacy_text *t);
void skip_line(legacy_text *t);

bool is_word(const word *w, const char *text);

/* Takes the next word only if it is this one. */
bool take_if(legacy_text *t, const char *text);

/* A whole number from 0 to INT_MAX. */
tufa_status take_count(legacy_text *t, long *count);

/* From the next line on. `type` is "float", "unsigned_char" and so on. */
tufa_status take_numbers(legacy_text *t, const word *type, long count, double **numbers);
