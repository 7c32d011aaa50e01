//! Plane geometry in Q16.16 fixed point: points, regions, booleans, offsets and contours of sampled fields.
//!
//! Predicates are exact, on 64-bit integers. That holds for coordinates within [`MAX_COORD`], which every
//! conversion from floating point enforces.
//!
//! ```
//! use isoslice::geom::{Point, Region, from_mm};
//!
//! let plate = Region::polygon(&[[0.0, 0.0], [20.0, 0.0], [20.0, 10.0], [0.0, 10.0]]);
//! let frame = plate.difference(&plate.offset(from_mm(-2.0)));
//! assert_eq!(frame.area().round(), 104.0);
//! assert!(frame.contains(Point::mm(1.0, 5.0)) && !frame.contains(Point::mm(10.0, 5.0)));
//! ```

mod boolean;
pub mod contour;
mod crossing;
mod digest;
mod edge_tree;
mod extent;
mod hull;
mod indexed;
mod locality;
pub(crate) mod monotone;
mod nesting;
mod offset;
pub(crate) mod packed;
mod partition;
mod point;
pub(crate) mod polygon;
mod region;
mod rotation;
mod simplify;
mod slits;

pub(crate) use digest::Digest;
pub(crate) use edge_tree::Follower;
pub use edge_tree::{EdgeGrid, EdgeTree};
pub(crate) use extent::Extent;
pub use hull::convex_hull;
pub use indexed::{Indexed, Relation};
pub(crate) use locality::near_together;
pub(crate) use nesting::{nest, owners};
pub(crate) use offset::moved_ring;
pub(crate) use partition::Partition;
pub use point::{Coord, MAX_COORD, Point, Rect, UNITS_PER_MM, from_mm, segments_touch, to_mm};
use region::least_point;
pub use region::{Island, Region, Ring, edges, ring_area, ring_contains, ring_length};
pub use rotation::rotation;
pub use simplify::{simplify_path, simplify_ring};
