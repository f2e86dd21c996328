/* The dimensions and variables of a netCDF file, read with no trust in the sizes that it claims. */
#pragma once

#include <tufa/mesh_reader.h>

typedef struct netcdf_file {
  tufa_pool *owner;
  int id;
  double numbers_left; /* that may yet be read */
} netcdf_file;

/* header.c. True of a file in the newer form, which HDF5 checks. */
bool netcdf_header_is_whole(const tufa_mesh_file *file);

/* It stays open as long as `owner`. */
tufa_status netcdf_open(tufa_pool *owner, const tufa_mesh_file *file, netcdf_file *opened);

/* 0 if there is no such dimension. */
size_t netcdf_dimension(const netcdf_file *f, const char *name);
bool netcdf_has(const netcdf_file *f, const char *variable);

/* Fails unless it has just `count` numbers. Of one that varies in time, it gives the last. */
tufa_status netcdf_numbers(netcdf_file *f, const char *variable, double count, double **numbers);

/* A row of a table of names, or a variable's attribute; "" if there is none. */
const char *netcdf_name(const netcdf_file *f, const char *variable, size_t row);
const char *netcdf_attribute(const netcdf_file *f, const char *variable, const char *name);
