// A quarter of the ground under a square footing of half-width 1, fine down to a depth of 1.5.
// gmsh -3 -format msh41 footing.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, -20, 20, 20, 20};
Rectangle(20) = {0, 0, 0, 1, 1};
BooleanFragments{ Volume{1}; Delete; }{ Surface{20}; Delete; }
Physical Volume("rock") = {1};
Field[1] = MathEval;
Field[1].F = "0.24 + 0.6 * Max(0, Max(Max(x, y), -z) - 1.6)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
