//! Boxes and circles, tested against whole groups of rows before single ones.

use std::f64::consts::PI;

use divegrid_release::Bbox;

use super::{Circle, Query};
use crate::{
    Position,
    format::{
        WORD_ROWS,
        leaves::{Bounds, Points},
    },
    model::EARTH_RADIUS_M,
};

/// Covers the rounding of `acos` and `asin` near zero and near the antipode.
const SLACK_M: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Overlap {
    None,
    Part,
    Whole,
}

pub(super) struct Area {
    /// Two when the box crosses the antimeridian.
    boxes: Vec<Bounds>,
    circle: Option<Circle>,
}

impl Area {
    pub fn of(query: &Query) -> Self {
        let parts = query.bbox.unwrap_or(Bbox::WORLD).parts();
        let boxes = parts.map(|part| Bounds {
            west: first_at_or_above(part.west()),
            south: first_at_or_above(part.south()),
            east: -first_at_or_above(-part.east()),
            north: -first_at_or_above(-part.north()),
        });
        Self {
            boxes: boxes.collect(),
            circle: query.circle,
        }
    }

    pub fn overlap(&self, bounds: Bounds) -> Overlap {
        let boxes = self.boxes.iter().map(|&own| box_overlap(own, bounds));
        match (boxes.max().unwrap_or(Overlap::None), self.circle) {
            (Overlap::None, _) => Overlap::None,
            (overlap, None) => overlap,
            (_, Some(circle)) if nearest_m(circle.centre, bounds) > circle.radius_m => {
                Overlap::None
            }
            (overlap, Some(circle)) if farthest_m(circle.centre, bounds) <= circle.radius_m => {
                overlap
            }
            (_, Some(_)) => Overlap::Part,
        }
    }

    /// Clears the bits of the rows that lie outside.
    pub fn retain(&self, points: &Points, words: &mut [u64]) {
        let groups = points.positions.chunks(WORD_ROWS).zip(&points.word_bounds);
        for (word, (positions, &bounds)) in words.iter_mut().zip(groups) {
            if *word == 0 {
                continue;
            }
            *word &= match self.overlap(bounds) {
                Overlap::None => 0,
                Overlap::Whole => u64::MAX,
                Overlap::Part => self.inside(positions),
            };
        }
    }

    /// A bit for each of up to 64 points.
    fn inside(&self, positions: &[Position]) -> u64 {
        // Near an edge a branch on each point is a coin toss, so the boxes are tested without any.
        let in_box = |own: &Bounds| {
            positions.iter().rev().fold(0, |bits, point| {
                let across = (own.west <= point.lng_e6) & (point.lng_e6 <= own.east);
                let along = (own.south <= point.lat_e6) & (point.lat_e6 <= own.north);
                bits << 1 | u64::from(across & along)
            })
        };
        let mut bits = self.boxes.iter().fold(0, |bits, own| bits | in_box(own));
        if let Some(Circle { centre, radius_m }) = self.circle {
            for (at, &point) in positions.iter().enumerate() {
                if bits >> at & 1 == 1 && centre.distance_m(point) > radius_m {
                    bits ^= 1 << at;
                }
            }
        }
        bits
    }
}

/// In millionths of a degree. It compares as a client would, with the served coordinate.
fn first_at_or_above(degrees: f64) -> i32 {
    let nearest = (degrees * 1e6).round() as i32;
    nearest + i32::from(f64::from(nearest) / 1e6 < degrees)
}

fn box_overlap(area: Bounds, b: Bounds) -> Overlap {
    if b.east < area.west || b.west > area.east || b.north < area.south || b.south > area.north {
        Overlap::None
    } else if b.west < area.west
        || b.east > area.east
        || b.south < area.south
        || b.north > area.north
    {
        Overlap::Part
    } else {
        Overlap::Whole
    }
}

/// No point of `bounds` is nearer to `origin` than this.
pub(super) fn nearest_m(origin: Position, bounds: Bounds) -> f64 {
    angle_to(origin.lng(), origin.lat(), bounds) * EARTH_RADIUS_M - SLACK_M
}

/// No point of `bounds` is farther from `origin` than this.
pub(super) fn farthest_m(origin: Position, bounds: Bounds) -> f64 {
    let antipode_lng = origin.lng() - 180_f64.copysign(origin.lng());
    (PI - angle_to(antipode_lng, -origin.lat(), bounds)) * EARTH_RADIUS_M + SLACK_M
}

/// The least angle between a point and a box.
fn angle_to(lng: f64, lat: f64, bounds: Bounds) -> f64 {
    let [west, south, east, north] = bounds.degrees();
    if (west..=east).contains(&lng) {
        return (south - lat).max(lat - north).max(0.0).to_radians();
    }
    // Along the nearer side, the cosine of the angle is `a·sin(latitude) + b·cos(latitude)`.
    let across = (west - lng)
        .rem_euclid(360.0)
        .min((lng - east).rem_euclid(360.0));
    let (a, cos_lat) = lat.to_radians().sin_cos();
    let b = cos_lat * across.to_radians().cos();
    let cosine_at =
        |latitude: f64| a * latitude.to_radians().sin() + b * latitude.to_radians().cos();
    let cosine = if (south..=north).contains(&a.atan2(b).to_degrees()) {
        a.hypot(b)
    } else {
        cosine_at(south).max(cosine_at(north))
    };
    cosine.clamp(-1.0, 1.0).acos()
}
