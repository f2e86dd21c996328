// The 100 m x 30 m channel of the paper's examples, with a middle layer for 10 < y < 20.
// gmsh -2 -format msh41 channel.geo
DefineConstant[ size = 1 ];
// The sizes differ a little, or the three layers would get one mesh and grow the same fingers.
Point(1) = {0, 0, 0, 0.94 * size};    Point(2) = {100, 0, 0, 1.04 * size};
Point(3) = {100, 10, 0, 0.96 * size}; Point(4) = {100, 20, 0, 1.05 * size};
Point(5) = {100, 30, 0, 0.98 * size}; Point(6) = {0, 30, 0, 1.07 * size};
Point(7) = {0, 20, 0, 0.93 * size};   Point(8) = {0, 10, 0, 1.03 * size};
For i In {1:7}
  Line(i) = {i, i + 1};
EndFor
Line(8) = {8, 1};
Line(9) = {8, 3};
Line(10) = {7, 4};
Curve Loop(1) = {1, 2, -9, 8};   Plane Surface(1) = {1};
Curve Loop(2) = {9, 3, -10, 7};  Plane Surface(2) = {2};
Curve Loop(3) = {10, 4, 5, 6};   Plane Surface(3) = {3};
Physical Curve("left") = {6, 7, 8};
Physical Curve("right") = {2, 3, 4};
Physical Curve("bottom") = {1};
Physical Curve("top") = {5};
Physical Surface("outer") = {1, 3};
Physical Surface("middle") = {2};
// Delaunay leaves the irregularity that seeds fingers in uniform rock.
Mesh.Algorithm = 5;
