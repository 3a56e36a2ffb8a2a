// A channel 3 long and 1 high, with a step 0.2 high from x = 0.6 on. The cells are squares.
DefineConstant[ size = 0.0125 ];

x[] = {0, 0.6, 0.6, 3, 3, 0.6, 0, 0};
y[] = {0, 0, 0.2, 0.2, 1, 1, 1, 0.2};
For i In {0:7}
    Point(i + 1) = {x[i], y[i], 0};
EndFor
For i In {0:7}
    j = (i + 1) % 8;
    Line(i + 1) = {i + 1, j + 1};
    Transfinite Curve{i + 1} = Round(Hypot(x[j] - x[i], y[j] - y[i])/size) + 1;
EndFor
Line(9) = {8, 3};
Line(10) = {3, 6};
Transfinite Curve{9} = Round(0.6/size) + 1;
Transfinite Curve{10} = Round(0.8/size) + 1;

Curve Loop(1) = {1, 2, -9, 8};
Curve Loop(2) = {9, 10, 6, 7};
Curve Loop(3) = {3, 4, 5, -10};
For i In {1:3}
    Plane Surface(i) = {i};
    Transfinite Surface{i};
    Recombine Surface{i};
EndFor

Physical Curve("inlet") = {7, 8};
Physical Curve("outlet") = {4};
Physical Curve("floor") = {1, 3};
Physical Curve("step") = {2};
Physical Curve("roof") = {5, 6};
Physical Surface("gas") = {1, 2, 3};
