// A Mach 3 scramjet inlet: a narrowing channel with two struts, symmetric about y = 0.
//   gmsh -2 scramjet.geo -setnumber size 0.04 -setnumber quads 0
DefineConstant[ size = 0.07, quads = 1 ];

wall_x[] = {0, 0.4, 4.9, 12.6, 14.25, 16.9};
wall_y[] = {3.5, 3.5, 2.9, 2.12, 1.92, 1.7};
strut_x[] = {4.9, 8.9, 9.4, 14.25, 12.6};
strut_y[] = {1.4, 0.5, 0.5, 1.2, 1.4};

Point(201) = {wall_x[0], 0, 0, size};
Point(202) = {wall_x[5], 0, 0, size};
Line(201) = {201, 202};

// The lower half is numbered from 0, the upper from 100.
For half In {0:1}
  side = 2*half - 1;
  n = 100*half;
  For i In {0:5}
    Point(n + 1 + i) = {wall_x[i], side*wall_y[i], 0, size};
  EndFor
  For i In {0:4}
    Point(n + 11 + i) = {strut_x[i], side*strut_y[i], 0, size};
  EndFor
  For i In {0:4}
    Line(n + 1 + i) = {n + 1 + i, n + 2 + i};
    Line(n + 11 + i) = {n + 11 + i, n + 11 + (i + 1)%5};
  EndFor
  Line(n + 21) = {201, n + 1};
  Line(n + 22) = {n + 6, 202};
  Curve Loop(n + 1) = {n + 21, n + 1 : n + 5, n + 22, -201};
  Curve Loop(n + 2) = {n + 11 : n + 15};
  Plane Surface(n + 1) = {n + 1, n + 2};
EndFor

// Turns the upper cells anticlockwise, like the lower.
ReverseMesh Surface{101};
If (quads)
  Recombine Surface{1, 101};
  Mesh.Smoothing = 3;
EndIf

Physical Curve("inlet") = {21, 121};
Physical Curve("outlet") = {22, 122};
Physical Curve("wall") = {1:5, 11:15, 101:105, 111:115};
Physical Surface("gas") = {1, 101};
