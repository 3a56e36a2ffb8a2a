// The Basic Finner, in calibres: a cone of 10 degrees on a cylinder, ten calibres long, with four square wedge fins.
SetFactory("OpenCASCADE");
DefineConstant[ size = 0.08 ];

nose = 0.5 / Tan(Pi / 18);
// Gmsh folds its triangles at a perfect point, so the tip has a tiny radius.
Cone(1) = {0, 0, 0, nose, 0, 0, 0.004, 0.5};
Cylinder(2) = {nose, 0, 0, 10 - nose, 0, 0, 0.5};
// Each fin is a wedge from its sharp leading edge to a base of 0.08 calibres. One solid makes two opposite fins.
For pair In {0:1}
  first = newp;
  Point(first) = {9, 0, -1.5};
  Point(first + 1) = {10, 0.04, -1.5};
  Point(first + 2) = {10, -0.04, -1.5};
  edge = newl;
  For k In {0:2}
    Line(edge + k) = {first + k, first + (k + 1) % 3};
  EndFor
  loop = newll; Curve Loop(loop) = {edge:edge + 2};
  tip = news; Plane Surface(tip) = {loop};
  solid() = Extrude {0, 0, 3} { Surface{tip}; };
  Rotate {{1, 0, 0}, {0, 0, 0}, pair * Pi / 2} { Volume{solid(1)}; }
EndFor
// The cylinder's seam must not run along a fin's edge.
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 4} { Volume{1, 2}; }
parts() = Volume{:};
Sphere(100) = {5, 0, 0, 50};
BooleanDifference{ Volume{100}; Delete; }{ Volume{parts()}; Delete; }

gap = 1e-3;
walls() = Surface In BoundingBox{-1, -2, -2, 11, 2, 2};
base() = Surface In BoundingBox{10 - gap, -2, -2, 10 + gap, 2, 2};
fins() = Surface In BoundingBox{9 - gap, -2, -2, 10 + gap, 2, 2};
fins() -= base();
body() = walls(); body() -= {base(), fins()};
outside() = Surface{:}; outside() -= walls();
Physical Surface("body") = body();
Physical Surface("fins") = fins();
Physical Surface("base") = base();
Physical Surface("farfield") = outside();
Physical Volume("air") = Volume{:};

// The cells are smallest at the tip and round the fins, and grow with the distance from the body.
Field[1] = MathEval;
Field[1].F = Sprintf("%g * (1.5 + 4 * max(0, sqrt(max(0, abs(x - 5.5) - 5.5)^2 + y^2 + z^2) - 0.5))", size);
Field[2] = MathEval;
Field[2].F = Sprintf("%g * (0.25 + 0.5 * abs(x) + 3 * sqrt(y^2 + z^2))", size);
Field[3] = MathEval;
Field[3].F = Sprintf("%g * (0.8 + 4 * (max(0, abs(x - 9.5) - 0.55) + min(abs(y), abs(z)) + max(0, sqrt(y^2 + z^2) - 1.55)))", size);
Field[4] = Min;
Field[4].FieldsList = {1:3};
Background Field = 4;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
