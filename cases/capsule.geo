// Half a section through the gas ahead of a capsule of unit diameter: a spherical heat shield, a rounded
// shoulder, and the start of a conical back shell. The gas leaves faster than sound, so the wake is left out.
//   gmsh -2 capsule.geo -setnumber size 0.004
DefineConstant[ size = 0.008 ];

shield = 1.2;
shoulder = 0.05;
back = 20*Pi/180;

// Where the shield meets the shoulder, as seen from the shield's centre.
edge = Asin((0.5 - shoulder)/(shield - shoulder));
cx = shield - (shield - shoulder)*Cos(edge);
cy = 0.5 - shoulder;
x = cx + shoulder*Sin(back);
y = cy + shoulder*Cos(back);

Point(1) = {-0.3, 0, 0, size};
Point(2) = {0, 0, 0, size};
Point(3) = {shield*(1 - Cos(edge)), shield*Sin(edge), 0, size/2};
Point(4) = {x, y, 0, size/2};
Point(5) = {0.4, y - (0.4 - x)*Tan(back), 0, size};
Point(6) = {0.4, 1.35, 0, 3*size};
Point(7) = {0.4, 0, 0};
Point(10) = {shield, 0, 0};
Point(11) = {cx, cy, 0};

Line(1) = {1, 2};
Circle(2) = {2, 10, 3};
Circle(3) = {3, 11, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Ellipse(6) = {6, 7, 6, 1};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

Physical Curve("axis") = {1};
Physical Curve("capsule") = {2:4};
Physical Curve("outlet") = {5};
Physical Curve("stream") = {6};
Physical Surface("air") = {1};
