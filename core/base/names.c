#include "base/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = 64 };

static int least(int a, int b) { return a < b ? a : b; }

/* Edits from a to b, ignoring case; swapping two neighbours is one edit. */
static int edit_distance(const char *a, const char *b) {
  const int m = (int)strnlen(a, LONGEST), n = (int)strnlen(b, LONGEST);
  int d[LONGEST + 1][LONGEST + 1] = {0};
  for (int i = 0; i <= m; i++)
    for (int j = 0; j <= n; j++) {
      if (i == 0 || j == 0) {
        d[i][j] = i + j;
        continue;
      }
      const int differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
      d[i][j] = least(least(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + differ);
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[m][n];
}

bool names_look_alike(const char *a, const char *b) {
  return strcmp(a, b) != 0 && edit_distance(a, b) <= (strlen(a) > 8 ? 2 : 1);
}

void candidates_add(candidates *known, const char *name) {
  const int distance = edit_distance(known->wrong, name);
  if (!known->nearest || distance < known->distance) {
    known->nearest = name;
    known->distance = distance;
  }
  const size_t used = strlen(known->listed);
  snprintf(known->listed + used, sizeof known->listed - used, "%s%s", used ? ", " : "", name);
  known->count++;
}

void candidates_explain(const candidates *known, const char *kind) {
  const bool cut = strlen(known->listed) == sizeof known->listed - 1;
  if (known->count == 0)
    tufa_set_message("unknown %s '%s'; there are none", kind, known->wrong);
  else if (known->distance <= 1 + (int)strlen(known->wrong) / 4)
    tufa_set_message("unknown %s '%s'; did you mean '%s'?", kind, known->wrong, known->nearest);
  else
    tufa_set_message("unknown %s '%s'; there are: %s%s", kind, known->wrong, known->listed,
                     cut ? "..." : "");
}
