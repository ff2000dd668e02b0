//! Places boxes in layers, and routes the edges between them.
//!
//! The `dagre` crate chooses the layers and the places. Its own edges cut corners, so they are drawn anew: an edge
//! passes a layer in a straight line, and bends only between layers. It therefore never runs through a box.

use dagre::graph::{Graph, GraphOptions};
use dagre::{Acyclicer, EdgeLabel, LayoutOptions, NodeLabel};
use itertools::Itertools;

pub(super) const MARGIN: f64 = 10.0;
/// The room for each edge that meets a box, and that for a loop beside it.
const PORT: f64 = 13.0;
const LOOP: f64 = 20.0;
/// The straight end of an edge, on which its head sits.
const NECK: f64 = 9.0;

/// So few boxes are given more room.
const FEW_BOXES: usize = 12;

/// Until the layout is turned, this is across the layers and then down through them.
pub(super) type Point = [f64; 2];

pub(super) struct Route {
    pub start: Point,
    /// Cubic curves, each as two control points and its end.
    pub curves: Vec<[Point; 3]>,
    pub label: Point,
}

pub(super) struct Layout {
    /// The centre and the size of each box.
    pub boxes: Vec<(Point, Point)>,
    pub routes: Vec<Route>,
    pub extent: Point,
}

impl Layout {
    /// For boxes of at least these `sizes`, and edges between these positions in their list.
    pub fn new(sizes: &[Point], edges: &[[usize; 2]], is_sideways: bool) -> Self {
        let turn = |[x, y]: Point| if is_sideways { [y, x] } else { [x, y] };
        let Self { boxes, routes, extent } = Self::downwards(sizes.iter().copied().map(turn).collect(), edges);
        let turned = |Route { start, curves, label }| Route {
            start: turn(start),
            curves: curves.into_iter().map(|curve| curve.map(turn)).collect(),
            label: turn(label),
        };
        let boxes = boxes.into_iter().map(|(centre, size)| (turn(centre), turn(size))).collect();
        Self { boxes, routes: routes.into_iter().map(turned).collect(), extent: turn(extent) }
    }

    fn downwards(mut sizes: Vec<Point>, edges: &[[usize; 2]]) -> Self {
        let is_small = sizes.len() <= FEW_BOXES;
        for (at, size) in sizes.iter_mut().enumerate() {
            size[0] = size[0].max(
                edges.iter().filter(|ends| ends.contains(&at)).count() as f64
                    * PORT
                    * if is_small { 0.7 } else { 0.45 },
            );
        }
        let (centres, mut passes) = places(&sizes, edges);
        let half_layer = |y: f64| {
            centres
                .iter()
                .zip(&sizes)
                .filter(|(centre, _)| (centre[1] - y).abs() < 0.5)
                .map(|(_, size)| size[1] / 2.0)
                .reduce(f64::max)
        };
        for (passes, ends) in passes.iter_mut().zip(edges) {
            passes
                .retain(|&[_, y]| half_layer(y).is_some() && ends.iter().all(|&end| (centres[end][1] - y).abs() > 0.5));
            passes.insert(0, centres[ends[0]]);
            passes.push(centres[ends[1]]);
        }
        spread_ports(&mut passes, edges, &sizes);
        let route = |(passes, &[from, to]): (&Vec<Point>, &[usize; 2])| {
            if from == to {
                let x = centres[from][0] + sizes[from][0] / 2.0;
                let y = centres[from][1];
                let curves = vec![[[x + LOOP, y - 18.0], [x + LOOP + 4.0, y + 9.0], [x + 3.0, y + 6.0]]];
                return Route { start: [x, y - 6.0], curves, label: [x + LOOP - 5.0, y - 4.0] };
            }
            let first = passes[0];
            let last = passes[passes.len() - 1];
            let sign = (last[1] - first[1]).signum();
            let start = [first[0], first[1] + sign * sizes[from][1] / 2.0];
            let mut corners = vec![start];
            for (before, after) in passes.iter().tuple_windows() {
                let edge_of = |&[x, y]: &Point, side: f64| [x, y + side * (half_layer(y).unwrap_or(0.0) + NECK)];
                corners.extend([edge_of(before, sign), edge_of(after, -sign)]);
            }
            corners.push([last[0], last[1] - sign * (sizes[to][1] / 2.0 + 2.0)]);
            let curve = |(a, b): (&Point, &Point)| [[a[0], a[1].midpoint(b[1])], [b[0], a[1].midpoint(b[1])], *b];
            Route {
                start,
                curves: corners.iter().tuple_windows().map(curve).collect(),
                label: [start[0], start[1] + sign * 7.0],
            }
        };
        let routes = passes.iter().zip(edges).map(route).collect_vec();
        let corners =
            centres.iter().zip(&sizes).map(|(centre, size)| [centre[0] + size[0] / 2.0, centre[1] + size[1] / 2.0]);
        let points = corners.chain(routes.iter().flat_map(|route| route.curves.iter().flatten().copied()));
        let extent =
            points.fold([0.0f64; 2], |all, each| [all[0].max(each[0]), all[1].max(each[1])]).map(|far| far + MARGIN);
        Self { boxes: centres.iter().copied().zip(sizes.iter().copied()).collect(), routes, extent }
    }
}

/// The centre of each box, and points on the way of each edge.
fn places(sizes: &[Point], edges: &[[usize; 2]]) -> (Vec<Point>, Vec<Vec<Point>>) {
    let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
    let room = |at: usize| if edges.contains(&[at, at]) { LOOP } else { 0.0 };
    for (at, &[width, height]) in sizes.iter().enumerate() {
        graph.set_node(at.to_string(), Some(NodeLabel { width: width + room(at), height, ..NodeLabel::default() }));
    }
    for [from, to] in edges.iter().filter(|[from, to]| from != to) {
        graph.set_edge(from.to_string(), to.to_string(), Some(EdgeLabel::default()), None);
    }
    let (nodesep, edgesep, ranksep) = if sizes.len() <= FEW_BOXES { (22.0, 16.0, 64.0) } else { (10.0, 6.0, 48.0) };
    if !sizes.is_empty() {
        dagre::layout(
            &mut graph,
            Some(LayoutOptions {
                nodesep,
                edgesep,
                ranksep,
                marginy: MARGIN,
                acyclicer: Some(Acyclicer::Greedy),
                ..LayoutOptions::default()
            }),
        );
    }
    let centre = |at: usize| {
        let place = graph.node(&at.to_string()).and_then(|node| node.x.zip(node.y));
        place.map_or([0.0; 2], |(x, y)| [x - room(at) / 2.0, y])
    };
    let way = |[from, to]: &[usize; 2]| {
        let points = graph.edge(&from.to_string(), &to.to_string(), None).into_iter().flat_map(|edge| &edge.points);
        points.map(|point| [point.x, point.y]).collect()
    };
    let (mut centres, mut ways): (Vec<_>, Vec<Vec<_>>) =
        ((0..sizes.len()).map(centre).collect(), edges.iter().map(way).collect());
    // An edge can pass to the left of all boxes.
    let left = ways.iter().flatten().map(|point| point[0]).fold(0.0, f64::min);
    for point in centres.iter_mut().chain(ways.iter_mut().flatten()) {
        point[0] += MARGIN - left;
    }
    (centres, ways)
}

/// Moves the two ends of each way from the centre of its box to a place of its own, in the order of where they lead.
fn spread_ports(ways: &mut [Vec<Point>], edges: &[[usize; 2]], sizes: &[Point]) {
    let ends = edges.iter().enumerate().filter(|(_, [from, to])| from != to).flat_map(|(edge, &[from, to])| {
        let last = ways[edge].len() - 1;
        [(from, 0, 1), (to, last, last - 1)].map(|(node, end, next)| {
            // Two edges between the same boxes must keep one order at both ends.
            ((node, ways[edge][next][1] > ways[edge][end][1]), (ways[edge][next][0].round() as i64, edge, end))
        })
    });
    for ((node, _), ports) in ends.into_group_map() {
        let count = ports.len() as f64;
        let width = sizes[node][0] - 6.0;
        for (at, (_, edge, end)) in ports.into_iter().sorted().enumerate() {
            ways[edge][end][0] += (at as f64 - (count - 1.0) / 2.0) * (width / count).min(PORT);
        }
    }
}
