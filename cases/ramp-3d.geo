// A duct 1.4 long, 1 high and 0.2 wide, whose floor rises at 10 degrees from x = 0.3.
//   gmsh -3 ramp-3d.geo -setnumber shape 1 -setnumber size 0.025
// shape 0 is all four kinds of cell, 1 hexahedra, 2 prisms and 3 tetrahedra.
DefineConstant[ shape = 0, size = 0.05 ];

// Three blocks along the stream. When they differ, Gmsh joins hexahedra to tetrahedra with pyramids.
x[] = {0, 0.3, 1.0, 1.4};
kind[] = {shape, shape, shape};
If (shape == 0)
  kind[] = {2, 1, 3};
EndIf
width = 0.2;

For i In {0:3}
  Point(1 + i) = {x[i], (i > 0)*(x[i] - x[1])*Tan(10*Pi/180), 0, size};
  Point(11 + i) = {x[i], 1, 0, size};
  Line(21 + i) = {1 + i, 11 + i};
EndFor
Transfinite Curve{21:24} = Round(1/size) + 1;
For i In {0:2}
  Line(1 + i) = {1 + i, 2 + i};
  Line(11 + i) = {11 + i, 12 + i};
  Curve Loop(1 + i) = {1 + i, 22 + i, -(11 + i), -(21 + i)};
  Plane Surface(1 + i) = {1 + i};
  If (kind[i] == 1)
    Transfinite Curve{1 + i, 11 + i} = Round((x[i + 1] - x[i])/size) + 1;
    Transfinite Surface{1 + i};
    Recombine Surface{1 + i};
  EndIf
EndFor

// Extrude returns the far side, the volume, and then a face for each curve of the loop.
sides[] = {1:3};
For i In {0:2}
  If (kind[i] == 3)
    made[] = Extrude {0, 0, width} { Surface{1 + i}; };
  Else
    made[] = Extrude {0, 0, width} { Surface{1 + i}; Layers{Ceil(width/size)}; Recombine; };
  EndIf
  sides[3 + i] = made[0];
  blocks[i] = made[1];
  floor[i] = made[2];
  back[i] = made[3];
  roof[i] = made[4];
  front[i] = made[5];
EndFor

Physical Surface("inlet") = {front[0]};
Physical Surface("outlet") = {back[2]};
Physical Surface("floor") = {floor[0]};
Physical Surface("ramp") = {floor[1], floor[2]};
Physical Surface("roof") = {roof[]};
Physical Surface("sides") = {sides[]};
Physical Volume("gas") = {blocks[]};
