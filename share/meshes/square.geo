// The unit square, unstructured, for convergence tests.
// gmsh -2 -format msh41 square.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Surface("rock") = {1};
MeshSize{1, 3} = 0.15;
MeshSize{2} = 0.2;
MeshSize{4} = 0.26;
Mesh.Algorithm = 5;
