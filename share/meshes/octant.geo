// An eighth of the unit ball, for Cryer's sphere.
// gmsh -3 -format msh41 octant.geo
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi / 2, Pi / 2};
Physical Surface("outside") = {1};
Physical Surface("symmetry") = {2, 3, 4};
Physical Volume("rock") = {1};
Mesh.MeshSizeMin = 0.11;
Mesh.MeshSizeMax = 0.11;
