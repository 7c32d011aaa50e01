//! The template language of start, end, layer, pause and filament code. It is PrusaSlicer's, which OrcaSlicer and Bambu
//! Studio share, and `docs/templates.md` describes it.
//!
//! `script` reads the text and its statements, `expression` and `functions` work out a `value`, and `variables` says
//! what names stand for. There are no loops, and all the templates of a print share one budget of work.

mod expression;
mod functions;
mod places;
mod script;
mod value;
mod variables;

use std::collections::BTreeMap;

use super::moves::Position;
use super::units::Microns;
use super::{OutputError, Writer};
use crate::geom::Rect;
use crate::settings::SettingsError;
use value::{Fault, Value};
use variables::Variables;
pub use variables::{DEFAULT_PLATE, initial_tool};

/// Levels of expressions, or of conditions, one inside another.
const MAX_DEPTH: usize = 48;

/// Items of a list, and bytes of any one value.
const MAX_ITEMS: usize = 1024;
const MAX_VALUE: usize = 1 << 17;

/// Bytes that one template gives, and that all give for one print.
const MAX_OUTPUT: usize = 1 << 20;
const MAX_TOTAL_OUTPUT: usize = 64 << 20;

/// Bytes that the templates of one print may read, copy and write, and what an operand and a variable count as.
const MAX_WORK: usize = 1 << 28;
const OPERAND: usize = 32;
const LOOK_UP: usize = 64;

/// What lasts from one template of a print to the next.
#[derive(Default)]
struct Memory {
    globals: BTreeMap<String, Value>,
    seed: u64,
    work: usize,
}

impl Memory {
    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK { Err(Fault::Limit("the code takes too long to work out")) } else { Ok(()) }
    }

    /// Counts a value that has been made.
    fn keep(&mut self, value: &Value) -> Result<(), Fault> {
        if value.size() > MAX_VALUE { Err(Fault::Limit("a value is too long")) } else { self.spend(value.size()) }
    }
}

/// Fills in the templates of one print.
pub struct Template<'a> {
    variables: Variables<'a>,
    memory: Memory,
    written: usize,
}

/// How far the print has come when some code runs.
#[derive(Clone, Copy)]
pub struct Moment {
    /// The layer that comes next, from 0.
    pub layer: usize,
    /// Where the last layer ended.
    pub at: Position,
    /// The top of all that is printed. An earlier object may be taller than the one in hand.
    pub top: Microns,
    /// The top of the layer that comes next, or at the end of the last.
    pub layer_z: Microns,
    /// The filament that the layers have taken, in mm.
    pub filament: f64,
}

/// What templates know of the whole print.
#[derive(Clone, Copy)]
pub struct Outline {
    /// Round all its beads, and round those of its first layer.
    pub extent: Rect,
    pub first_layer: Rect,
    /// In mm.
    pub height: f64,
    pub filament: f64,
    pub time_s: f64,
}

impl<'a> Template<'a> {
    pub fn new(writer: &'a Writer, outline: Outline) -> Self {
        Self { variables: Variables::new(writer, outline), memory: Memory::default(), written: 0 }
    }

    /// The code of the setting `key` with its placeholders filled in. Every line ends in a line feed.
    pub fn fill(&mut self, key: &str, code: &str, moment: Moment) -> Result<String, OutputError> {
        // A command line cannot easily give a line break, so it may be spelt out.
        let source = code.replace("\\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        let mut variables = |name: &str, in_comment| self.variables.get(name, moment, in_comment);
        let filled = script::run(&source, &mut self.memory, &mut variables)
            .map_err(|(line, fault)| SettingsError::Conflict(format!("{key}, line {line}: {fault}")))?;
        self.written += filled.len();
        if self.written > MAX_TOTAL_OUTPUT {
            let message = format!("{key} gives more than {} MB of code in all", MAX_TOTAL_OUTPUT >> 20);
            return Err(SettingsError::Conflict(message).into());
        }
        Ok(filled.lines().map(str::trim).filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect())
    }

    /// Whether a purge line was asked for, and the bed had no room for one.
    pub fn purge_missed(&self) -> bool {
        self.variables.purge_missed
    }

    /// How far the code says that it has left the filament drawn back, in mm.
    pub fn retracted(&self) -> f64 {
        let Some(Value::List(by_tool)) = self.memory.globals.get("e_retracted") else { return 0.0 };
        by_tool.get(self.variables.tool as usize).and_then(|mm| mm.number().ok()).unwrap_or(0.0)
    }
}
