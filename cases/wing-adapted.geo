// Half of a swept and tapered wing of NACA 0012 sections, in plain tetrahedra. The span is along z.
//   gmsh -3 wing-adapted.geo -setnumber size 0.04
SetFactory("OpenCASCADE");
DefineConstant[ size = 0.08 ];

span = 1.5;
chord[] = {1, 0.6};
front[] = {0, 0.8};
points = 30;
For end In {0:1}
  n = 100*end;
  For i In {0 : 2*points - 1}
    x = (1 + Cos(Pi*i/points))/2;
    // The last coefficient closes the trailing edge.
    y = 0.6*(0.2969*Sqrt(x) - 0.126*x - 0.3516*x^2 + 0.2843*x^3 - 0.1036*x^4);
    Point(n + 1 + i) = {front[end] + chord[end]*x, (i < points ? 1 : -1)*chord[end]*y, end*span};
  EndFor
  Spline(n + 1) = {n + 1 : n + 1 + points};
  Spline(n + 2) = {n + 1 + points : n + 2*points, n + 1};
  Wire(n + 1) = {n + 1, n + 2};
EndFor
Ruled ThruSections(1) = {1, 101};
Box(2) = {-8, -8, 0, 17, 16, 8};
BooleanDifference(3) = {Volume{2}; Delete;}{Volume{1}; Delete;};

e = 1e-3;
wing() = Surface In BoundingBox{-1, -1, -1, 3, 1, 3};
plane() = Surface In BoundingBox{-9, -9, -e, 10, 9, e};
far() = Surface{:};
far() -= {wing(), plane()};
Physical Surface("wing") = wing();
Physical Surface("plane") = plane();
Physical Surface("farfield") = far();
Physical Volume("gas") = 3;

// Cells grow with the distance from the wing, and are smaller still along its leading edge.
Field[1] = MathEval;
Field[1].F = Sprintf("%g*(1 + 7*max(0, sqrt((x - 0.8)^2 + 4*y^2 + (z - 0.7)^2) - 1.1))", size);
Field[2] = MathEval;
Field[2].F = Sprintf("%g*(0.15 + 7*sqrt((x - %g*min(z, %g))^2 + y^2 + max(0, z - %g)^2))", size, front[1]/span, span, span);
Field[3] = Min;
Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMax = 3;
Mesh.Algorithm = 1;
