// A quarter of the space round the front of a unit sphere, in plain tetrahedra.
//   gmsh -3 sphere-adapted.geo -setnumber size 0.1
SetFactory("OpenCASCADE");
DefineConstant[ size = 0.15 ];

Sphere(1) = {1.1, 0, 0, 2.6};
Sphere(2) = {0, 0, 0, 1};
Box(3) = {-3, 0, 0, 3, 3, 3};
BooleanIntersection(4) = {Volume{1}; Delete;}{Volume{3}; Delete;};
BooleanDifference(5) = {Volume{4}; Delete;}{Volume{2}; Delete;};

e = 1e-3;
planes() = Surface In BoundingBox{-3, -e, -3, 3, e, 3};
planes() += Surface In BoundingBox{-3, -3, -e, 3, 3, e};
outlet() = Surface In BoundingBox{-e, -3, -3, e, 3, 3};
sphere() = Surface In BoundingBox{-1.2, -1.3, -1.3, 1.2, 1.3, 1.3};
inlet() = Surface{:};
inlet() -= {planes(), outlet(), sphere()};

Physical Surface("planes") = planes();
Physical Surface("outlet") = outlet();
Physical Surface("sphere") = sphere();
Physical Surface("inlet") = inlet();
Physical Volume("gas") = 5;
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
