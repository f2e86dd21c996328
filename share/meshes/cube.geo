// The unit cube, unstructured, for convergence tests.
// gmsh -3 -format msh41 cube.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Physical Surface("left") = {1};
Physical Surface("right") = {2};
Physical Surface("front") = {3};
Physical Surface("back") = {4};
Physical Surface("bottom") = {5};
Physical Surface("top") = {6};
Physical Volume("rock") = {1};
MeshSize{1:8} = 0.6;
MeshSize{1} = 0.4;
