// Half a section through a conical rocket nozzle, in metres, in quadrilaterals. The throat is at x = 0.
//   gmsh -2 rocket-nozzle.geo -setnumber along 3 -setnumber across 48
DefineConstant[ along = 2, across = 32, area_ratio = 16 ];

// Radii.
chamber = 0.1;
throat = 0.05;
exit = throat*Sqrt(area_ratio);
// The throat is an arc between cones of 30 and 15 degrees.
bend = 2*throat;
closing = 30*Pi/180;
opening = 15*Pi/180;

x2 = -bend*Sin(closing);  y2 = throat + bend*(1 - Cos(closing));
x3 = bend*Sin(opening);   y3 = throat + bend*(1 - Cos(opening));
x1 = x2 - (chamber - y2)/Tan(closing);
xs[] = {x1 - 0.1, x1, x2, x3, x3 + (exit - y3)/Tan(opening)};
ys[] = {chamber, chamber, y2, y3, exit};
cells[] = {10, 10, 20, 50};
growth[] = {1, 1, 1, 1.04^(1/along)};

Point(100) = {0, throat + bend, 0};
For i In {0:4}
  Point(1 + i) = {xs[i], 0, 0};
  Point(11 + i) = {xs[i], ys[i], 0};
  Line(21 + i) = {1 + i, 11 + i};
EndFor
For i In {0:3}
  Line(1 + i) = {1 + i, 2 + i};
  If (i == 2)
    Circle(11 + i) = {11 + i, 100, 12 + i};
  Else
    Line(11 + i) = {11 + i, 12 + i};
  EndIf
  Curve Loop(1 + i) = {1 + i, 22 + i, -(11 + i), -(21 + i)};
  Plane Surface(1 + i) = {1 + i};
  Transfinite Curve{1 + i, 11 + i} = along*cells[i] + 1 Using Progression growth[i];
EndFor
Transfinite Curve{21:25} = across + 1;
Transfinite Surface{1:4};
Recombine Surface{1:4};

Physical Curve("injector") = {21};
Physical Curve("exit") = {25};
Physical Curve("wall") = {11:14};
Physical Curve("axis") = {1:4};
Physical Surface("gas") = {1:4};
