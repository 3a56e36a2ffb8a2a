use super::*;
use crate::geometry::outline::Outline;

/// The upper side of an aerofoil with a round nose, from its leading edge.
fn side(points: usize) -> Vec<[f64; 2]> {
    let at = |k: usize| {
        let x = (k as f64 / (points - 1) as f64).powi(2);
        [x, 0.2 * x.sqrt() * (1.0 - x)]
    };
    (0..points).map(at).collect()
}

fn rows(points: impl IntoIterator<Item = [f64; 2]>, separator: &str) -> String {
    points.into_iter().map(|[x, y]| format!("{x:.6}{separator}{y:.6}\n")).collect()
}

fn selig(points: usize, separator: &str) -> String {
    let lower = side(points).into_iter().skip(1).map(|[x, y]| [x, -y]);
    rows(side(points).into_iter().rev().chain(lower), separator)
}

fn outline(text: &str, request: &GeometryRequest) -> (Model, Outline) {
    let mut model = read_as("wing.dat", text.as_bytes(), request).unwrap();
    let outline = Outline::of(&mut model, request);
    (model, outline)
}

#[test]
fn every_layout_gives_the_same_aerofoil() {
    let (upper, lower) = (rows(side(12), " "), rows(side(12).into_iter().map(|[x, y]| [x, -y]), " "));
    let polygons = |text: &str| outline(text, &GeometryRequest::default()).1.polygons();
    let expected = polygons(&selig(12, " "));
    for text in [
        format!("4412 MODIFIED\n{}", selig(12, "\t")),
        format!("x,y\r\n{}", selig(12, ",").replace('\n', "\r\n")),
        selig(12, ";").replace('.', ","),
        format!("name\n-2.0 3.0 -2.5 3.5\n{}", selig(12, "  ")),
        format!("name\n12. 12.\n\n{upper}\n{lower}"),
        format!("miscounted\n11. 13.\n\n{upper}\n{lower}"),
        format!("{upper}{lower}"),
    ] {
        assert_eq!(polygons(&text), expected, "{text}");
    }
}

#[test]
fn a_nose_of_few_points_is_round_and_a_diamond_is_not() {
    let corners = |text: &str| outline(text, &GeometryRequest::default()).1.surface.corners;
    assert_eq!(corners(&selig(9, " ")), [[1.0, 0.0, 0.0]]);
    assert_eq!(corners("1 0\n0.5 0.05\n0 0\n0.5 -0.05\n").len(), 4);
}

#[test]
fn elements_and_named_stretches_are_components() {
    let flap = rows(side(12).into_iter().map(|[x, y]| [1.1 + 0.3 * x, y]), " ");
    let (model, wing) =
        outline(&format!("wing\n{}999.0 999.0\n{flap}", selig(12, " ")), &GeometryRequest::default());
    assert_eq!((model.names, wing.polygons().len()), (vec!["wing-1".to_owned(), "wing-2".into()], 2));

    let revolved = GeometryRequest { is_axisymmetric: true, is_inside: true, ..Default::default() };
    let (model, nozzle) = outline("chamber\n0 1\n1 1\nbell\n1 1\n2 0.5\n4 2\n", &revolved);
    let names = nozzle.components.iter().map(|&component| &*model.names[component as usize]);
    let sides = Vec::from_iter(
        nozzle.surface.elements.iter().map(|element| element.control[1][0].round()).zip(names),
    );
    assert!(
        [(0.0, "inlet"), (4.0, "outlet"), (3.0, "bell")].iter().all(|side| sides.contains(side)),
        "{sides:?}"
    );
}

#[test]
fn an_outline_that_crosses_itself_is_refused_with_its_place() {
    let request = GeometryRequest::default();
    let (_, bow_tie) = outline("0 0\n2 1\n2 0\n0 1.5\n", &request);
    assert_refused(
        bow_tie.check_simple(&request, 2.5, Sketch::default).map_err(|flaw| flaw.error),
        &["crosses itself near"],
    );
}
