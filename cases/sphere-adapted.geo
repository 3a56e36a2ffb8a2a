// A quarter of the space round the front of a unit sphere, in plain tetrahedra.
//   gmsh -3 sphere-adapted.geo -setnumber size 0.1
DefineConstant[ size = 0.15 ];

// The inlet is part of a sphere of radius 2.6 round x = 1.1.
rim = Sqrt(2.6^2 - 1.1^2);
Point(1) = {0, 0, 0};
Point(2) = {1.1, 0, 0};
Point(3) = {-1, 0, 0};
Point(4) = {0, 1, 0};
Point(5) = {0, 0, 1};
Point(6) = {-1.5, 0, 0};
Point(7) = {0, rim, 0};
Point(8) = {0, 0, rim};

Circle(1) = {3, 1, 4};
Circle(2) = {4, 1, 5};
Circle(3) = {5, 1, 3};
Circle(4) = {6, 2, 7};
Circle(5) = {7, 1, 8};
Circle(6) = {8, 2, 6};
Line(7) = {3, 6};
Line(8) = {4, 7};
Line(9) = {5, 8};

Curve Loop(1) = {1, 2, 3};
Curve Loop(2) = {4, 5, 6};
Curve Loop(3) = {1, 8, -4, -7};
Curve Loop(4) = {3, 7, -6, -9};
Curve Loop(5) = {2, 9, -5, -8};
Surface(1) = {1} In Sphere {1};
Surface(2) = {2} In Sphere {2};
For loop In {3:5}
    Plane Surface(loop) = {loop};
EndFor
Surface Loop(1) = {1:5};
Volume(1) = {1};

Physical Surface("planes") = {3, 4};
Physical Surface("outlet") = {5};
Physical Surface("sphere") = {1};
Physical Surface("inlet") = {2};
Physical Volume("gas") = {1};
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
