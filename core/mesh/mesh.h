/* Building meshes, and what the core alone needs to know of them. */
#pragma once

#include <tufa/mesh.h>
#include <tufa/space.h>

#include "base/pool.h"
#include <tufa/backend.h>

typedef LIST(int) int_list;

/* A region lists cells. A boundary lists the dim vertices of each of its faces. */
typedef struct draft_group {
  const char *name;
  int_list members;
} draft_group;

typedef LIST(draft_group) draft_groups;

/* An array that came with the mesh, in the file's order of cells. */
typedef struct cell_data {
  const char *name;
  int components;
  const double *values;
} cell_data;

typedef LIST(cell_data) cell_data_list;

/* A mesh as a file gives it: no topology, any order, and perhaps unused vertices. */
typedef struct draft {
  int dim;
  int vertex_count, cell_count;
  double *vertices; /* [vertex][dim] */
  int *cells;       /* [cell][dim + 1] */
  draft_groups regions, boundaries;
  cell_data_list data;
} draft;

/* The group of that name, made if it is new. */
draft_group *draft_group_named(pool *owner, draft_groups *groups, const char *name);

typedef LIST(tufa_group *) group_list;

typedef struct mesh {
  tufa_mesh view; /* first, so that mesh_from_view can cast */
  pool memory;
  group_list regions, boundaries;
  cell_data_list data;
  bool is_axisymmetric;
  const tufa_space *spaces[TUFA_UNIFORM + 1];
  tufa_numbering numberings[TUFA_UNIFORM + 1];
  struct division *cell_division, *face_division; /* among threads */

  /* If it is one rank's part of a mesh */
  const struct mesh *whole; /* empty, except on the root */
  int *cell_numbers;        /* rank by rank */
  int_list turned_faces;    /* whose normals are the opposite of their owners' */
  struct tufa_halo *halos[TUFA_UNIFORM + 1];
  int *rank_starts, *cells_by_rank; /* on the root: the cells of the whole that each rank owns */
} mesh;

/* What the root holds of a mesh: all of it. */
static inline const tufa_mesh *whole_of(const tufa_mesh *view) {
  const mesh *m = (const mesh *)view;
  return m->whole ? &m->whole->view : view;
}

/* An empty one. The second lives as long as `owner`. */
mesh *mesh_create(void);
mesh *mesh_create_in(pool *owner);

/* The same mesh as rings around the y axis. `flat` must outlive it. */
tufa_status mesh_revolve(pool *owner, const mesh *flat, const mesh **made);

/* Some cells of a whole mesh, which keep their order, their corners' order and their origins. Each
 * side of a face in `is_cut` is a boundary. So are the faces to the other cells, which are named
 * after the regions that they touch. */
tufa_status mesh_carve(pool *owner, const mesh *whole, const bool *is_kept, const bool *is_cut,
                       const mesh **made);

/* Collective. This rank's part of the root's mesh; with one rank, the mesh itself. */
tufa_status mesh_distribute(pool *owner, const mesh *whole, const mesh **part);

/* The same for a mesh carved from that of `outer`, whose cells stay with their ranks. */
tufa_status mesh_distribute_within(pool *owner, const mesh *carved, const mesh *outer,
                                   const mesh **part);

static inline mesh *mesh_from_view(const tufa_mesh *view) { return (mesh *)view; }

/* Orders the cells along a space-filling curve, and finds the faces and the geometry. */
tufa_status mesh_build(const draft *source, mesh **built);
void mesh_destroy(mesh *m);

/* The inverse of mesh_build, with the cells in the file's order. */
draft mesh_to_draft(pool *owner, const mesh *m);

/* The cells, in the order of the file. */
int *mesh_file_order(pool *owner, const tufa_mesh *view);

/* Sorts and copies the members. It replaces a group of the same name. */
void mesh_set_group(mesh *m, group_list *groups, const char *name, const int *members, int count);

/* `kind` is "region" or "boundary", for the message if there is no such group. */
tufa_status group_find(const group_list *groups, const char *kind, const char *name,
                       const tufa_group **found);

void mesh_extent(const tufa_mesh *view, double *lower, double *upper);

/* "(1, 2.5)" */
tufa_cell_name name_point(int dim, const double *x);

/* Volume, with the sign of the cell's orientation. */
double mesh_signed_volume(const tufa_mesh *view, int cell);

/* Its inradius over that of a regular simplex with the same longest edge: 1 at best. */
double mesh_cell_quality(const tufa_mesh *view, int cell);

/* Fills in the geometry of a mesh that has its topology. */
tufa_status mesh_measure(mesh *m);

/* Its last part in an axisymmetric mesh. */
void mesh_measure_rings(mesh *m);

/* Sources of drafts */

/* The planes between the boxes of a grid, along one axis. */
typedef struct grid_axis {
  int count; /* of boxes */
  double lower, upper;
  const double *planes; /* count + 1 of them, or null for even ones from `lower` to `upper` */
} grid_axis;

/* Each box is cut into dim! simplices. The sides are left and right (x), then bottom and top (the
 * last axis), and in 3D front and back (y). */
tufa_status draft_grid(pool *owner, int dim, const grid_axis *axes, draft *made);

/* Cuts every cell into 2^dim, and keeps the groups. Cell i of the file's order has the children
 * from i << dim on. */
tufa_status mesh_refine(const mesh *coarse, mesh **made);

/* From a file that some reader recognises, with no word on its flaws. */
tufa_status draft_read(pool *owner, const char *path, draft *made);

/* Reading a user's mesh */

typedef struct reading_options {
  bool merge_nodes;
  double merge_distance; /* NAN to go by the edges at each node */
  bool allow_cracks, allow_overlaps, allow_dropped_groups;
} reading_options;

tufa_status mesh_read(const char *path, const reading_options *options, mesh **built);

/* Of cracks, hanging nodes and overlaps. */
void mesh_warn_of_flaws(const tufa_mesh *view, const char *path, const reading_options *options);
