// The front half of a cylinder of unit radius, in rings of quadrilaterals shaped like its bow shock.
//   gmsh -2 cylinder.geo -setnumber mach 6 -setnumber around 160 -setnumber across 80
DefineConstant[ mach = 10, around = 80, across = 40 ];

// Billig's correlation makes the shock a hyperbola, with this nose position and nose radius.
nose = 1 + 0.386*Exp(4.67/mach^2);
bend = 1.386*Exp(1.8/(mach - 1)^0.75);
k = 1/((mach^2 - 1)*bend);

// The shock crosses every ray from the axis at this part of its way to the inlet.
part = 0.7;
For i In {0:around}
  angle = Pi*(i/around - 0.5);
  a = (k*Cos(angle))^2 - k*Sin(angle)^2/bend;
  b = (1 + k*nose)*k*Cos(angle);
  c = (1 + k*nose)^2 - 1;
  r = 1 + (c/(b + Sqrt(b^2 - a*c)) - 1)/part;
  Point(10 + i) = {-r*Cos(angle), r*Sin(angle), 0};
EndFor
For i In {0 : around - 1}
  Line(10 + i) = {11 + i, 10 + i};
EndFor
inlet[] = {9 + around : 10 : -1};

Point(1) = {0, 0, 0};
Point(2) = {0, -1, 0};
Point(3) = {-1, 0, 0};
Point(4) = {0, 1, 0};
Line(1) = {10, 2};
Circle(2) = {2, 1, 3};
Circle(3) = {3, 1, 4};
Line(4) = {4, 10 + around};
Curve Loop(1) = {1:4, inlet[]};
Plane Surface(1) = {1};

// `around` must be even.
Transfinite Curve{inlet[]} = 2;
Transfinite Curve{2, 3} = around/2 + 1;
Transfinite Curve{1, 4} = across + 1;
Transfinite Surface{1} = {10, 2, 4, 10 + around};
Recombine Surface{1};

Physical Curve("inlet") = {inlet[]};
Physical Curve("outlet") = {1, 4};
Physical Curve("cylinder") = {2, 3};
Physical Surface("gas") = {1};
