//! Walks one feature down the tile pyramid, cutting it as it goes.

use std::rc::Rc;

use super::{
    BUFFER, Share,
    clip::{Band, winding_around},
    path::Path,
    piece::{self, Style},
    spill::Pieces,
};
use crate::write::mercator::{Bounds, Point, Tile, WORLD, WORLD_BITS, unit_bits};

/// From this zoom on, a tile belongs to the share of its ancestor here, so that a shard can skip
/// whole branches.
const SHARE_ZOOM: u8 = 5;

pub(super) struct Slicer {
    pub max_zoom: u8,
    pub share: Share,
    pub pieces: Pieces,
}

impl Slicer {
    /// `rings` are clockwise outlines and anticlockwise holes.
    pub fn add_area(&mut self, style: &Style, rings: &[Rc<Path>]) {
        self.descend(style, true, Tile::ROOT, rings.to_vec(), 0);
    }

    pub fn add_line(&mut self, style: &Style, line: Path) {
        self.descend(style, false, Tile::ROOT, vec![Rc::new(line)], 0);
    }

    pub fn add_label(&mut self, style: &Style, point: Point) {
        for zoom in style.min_zoom..=self.max_zoom {
            let (tile, local) = Tile::holding(point, zoom);
            if self.owns(tile) {
                self.pieces.push(tile.id(), 1, |out| {
                    style.put(out);
                    piece::put_path(out, &[local]);
                });
            }
        }
    }

    /// `winding` stands for the rings that enclose the whole tile.
    fn descend(
        &mut self,
        style: &Style,
        closed: bool,
        tile: Tile,
        mut paths: Vec<Rc<Path>>,
        mut winding: i32,
    ) {
        let owned = self.owns(tile);
        if !owned && tile.zoom >= SHARE_ZOOM {
            return;
        }
        let frame = frame(tile);
        if closed {
            paths.retain(|ring| {
                winding_around(ring, frame)
                    .map(|turns| winding += turns)
                    .is_none()
            });
        }
        if paths.is_empty() && winding == 0 {
            return;
        }
        if paths.is_empty() && tile.zoom >= SHARE_ZOOM {
            for zoom in tile.zoom..=self.max_zoom {
                let (first, count) = tile.descendants(zoom);
                self.pieces.push(first, count, |out| style.put(out));
            }
            return;
        }
        if owned {
            self.emit(style, closed, tile, &paths, winding);
        }
        if tile.zoom == self.max_zoom {
            return;
        }
        let zoom = tile.zoom + 1;
        for x in [tile.x * 2, tile.x * 2 + 1] {
            let column = band(0, zoom, x).clip(&paths, closed);
            for y in [tile.y * 2, tile.y * 2 + 1] {
                let inside = band(1, zoom, y).clip(&column, closed);
                if !inside.is_empty() || winding != 0 {
                    self.descend(style, closed, Tile { zoom, x, y }, inside, winding);
                }
            }
        }
    }

    fn emit(&mut self, style: &Style, closed: bool, tile: Tile, paths: &[Rc<Path>], winding: i32) {
        let mut geometry = Vec::new();
        let mut points = Vec::new();
        for path in paths.iter().filter(|path| path.min_zoom <= tile.zoom) {
            let shown = path
                .vertices
                .iter()
                .filter(|vertex| vertex.min_zoom <= tile.zoom);
            points.clear();
            points.extend(shown.map(|vertex| tile.local(vertex.point)));
            points.dedup();
            if points.len() >= if closed { 4 } else { 2 } {
                piece::put_path(&mut geometry, &points[usize::from(closed)..]);
            }
        }
        if geometry.is_empty() && winding == 0 {
            return;
        }
        if !geometry.is_empty() {
            let Bounds { min, max } = frame(tile);
            let mut corners = piece::corners(tile.local(min), tile.local(max));
            if winding < 0 {
                corners.reverse();
            }
            (0..winding.abs()).for_each(|_| piece::put_path(&mut geometry, &corners));
        }
        self.pieces.push(tile.id(), 1, |out| {
            style.put(out);
            out.extend(geometry);
        });
    }

    fn owns(&self, tile: Tile) -> bool {
        let levels = tile.zoom.saturating_sub(SHARE_ZOOM);
        let ancestor = Tile {
            zoom: tile.zoom - levels,
            x: tile.x >> levels,
            y: tile.y >> levels,
        };
        self.share == Share::WHOLE || self.share.owns(ancestor.id())
    }
}

/// A row or column of tiles with its buffer, which ends where the world does.
fn band(axis: usize, zoom: u8, index: i32) -> Band {
    let (size, buffer) = (1 << (WORLD_BITS - zoom), BUFFER << unit_bits(zoom));
    Band {
        axis,
        low: (index * size - buffer).max(0),
        high: ((index + 1) * size + buffer).min(WORLD),
    }
}

fn frame(tile: Tile) -> Bounds {
    let (x, y) = (band(0, tile.zoom, tile.x), band(1, tile.zoom, tile.y));
    Bounds {
        min: [x.low, y.low],
        max: [x.high, y.high],
    }
}
