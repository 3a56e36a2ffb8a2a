// The upper half of a plane converging-diverging nozzle, 1 m long, in quadrilaterals.
//   gmsh -2 nozzle.geo -setnumber along 320 -setnumber across 24
DefineConstant[ along = 160, across = 12 ];

// Half-heights, joined by half-waves of a cosine.
inlet = 0.1;
throat = 0.05;
exit = 0.075;
throat_x = 0.4;

n = 100;
For i In {0:n}
  x = i/n;
  If (x < throat_x)
    rise = (inlet - throat)*Sin(Pi/2*(throat_x - x)/throat_x)^2;
  Else
    rise = (exit - throat)*Sin(Pi/2*(x - throat_x)/(1 - throat_x))^2;
  EndIf
  Point(10 + i) = {x, throat + rise, 0};
EndFor
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 10 + n};
Spline(3) = {10 + n : 10 : -1};
Line(4) = {10, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Transfinite Curve{1, 3} = along + 1;
Transfinite Curve{2, 4} = across + 1;
Transfinite Surface{1};
Recombine Surface{1};

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {3};
Physical Curve("centreline") = {1};
Physical Surface("air") = {1};
