//! Joins compiled threads into a hardware litmus test.

use rmc_model::test::{Location, Place, Test, Type, address};
use rmc_model::{parse, report};

use crate::check::Subject;
use crate::lift::{Assembly, Lifted, Machine, Untranslated};

/// A compiled test, and how its names match those of its source.
pub struct Hardware {
    pub text: String,
    machine: Machine,
    /// What it calls each of the source's locations.
    locations: Vec<String>,
    /// What it calls each shown part of the source's final state.
    parts: Vec<String>,
}

impl Hardware {
    /// Lifts each thread from the function that `function` names for it.
    pub fn new(
        subject: &Subject,
        machine: Machine,
        assembly: &Assembly,
        function: impl Fn(usize) -> String,
    ) -> Result<Self, Untranslated> {
        let source = &subject.test;
        let locations = source
            .locations
            .iter()
            .map(|location| safe_name(&location.name))
            .collect();
        let mut hardware = Self {
            text: String::new(),
            machine,
            locations,
            parts: vec![String::new(); source.shown],
        };
        let mut initial: Vec<String> = source
            .locations
            .iter()
            .map(|location| declare(source, location))
            .collect();
        let mut columns = Vec::new();
        for (thread, code) in subject.functions.iter().enumerate() {
            let parameters: Vec<String> = code
                .parameters()
                .iter()
                .map(|parameter| safe_name(&parameter.name))
                .collect();
            let parameters: Vec<&str> = parameters.iter().map(String::as_str).collect();
            let Lifted {
                code,
                initial: entries,
                results,
            } = assembly.lift(&function(thread), thread, &parameters)?;
            initial.extend(entries);
            for ((part, _), name) in subject.results(thread).zip(results) {
                hardware.parts[part] = name;
            }
            columns.push([vec![format!("P{thread}")], code].concat());
        }
        for (part, observed) in source.observed[..source.shown].iter().enumerate() {
            if let Place::Memory(at) = observed.place {
                hardware.parts[part] = element(source, at);
            }
        }

        let mut lines = vec![
            format!("{} {}", machine.first_word(), source.name),
            "{".to_owned(),
        ];
        lines.extend(initial.iter().map(|entry| format!("{entry};")));
        lines.push("}".to_owned());
        lines.extend(report::table(&columns));
        if !hardware.parts.is_empty() {
            lines.push(format!("locations [{};]", hardware.parts.join("; ")));
        }
        let quantifier = source.quantifier.keyword();
        let equation = |part: usize, is| {
            format!(
                "{}={}",
                hardware.parts[part],
                value(source, is, source.observed[part].ty)
            )
        };
        lines.push(format!(
            "{quantifier} ({})\n",
            report::proposition(&source.condition, &equation)
        ));
        hardware.text = lines.join("\n");
        Ok(hardware)
    }

    /// The test in the text.
    pub fn parse(&self, source: &Test) -> Result<Test, parse::Error> {
        let mut test = parse::parse(&self.text)?;
        // The text gives its registers no type, so each would be cut to an `int`.
        if !matches!(self.machine, Machine::I686 | Machine::Armv7) {
            for observed in &mut test.observed {
                if let Some(part) = self.parts.iter().position(|name| *name == observed.name) {
                    observed.ty = source.observed[part].ty;
                }
            }
        }
        Ok(test)
    }

    /// Turns a final state of `test`, the parsed form of this one, into the source's words.
    pub fn translator<'a>(
        &self,
        source: &'a Test,
        test: &'a Test,
    ) -> Result<impl Fn(&[u64]) -> String + use<'a>, String> {
        let position = |name: &String| {
            let found = test
                .observed
                .iter()
                .position(|observed| observed.name == *name);
            found.ok_or_else(|| format!("the hardware test does not observe `{name}`"))
        };
        let positions = self
            .parts
            .iter()
            .map(position)
            .collect::<Result<Vec<_>, _>>()?;
        let names = self.locations.clone();
        let moved = move |value: u64| {
            let (location, offset) = test.locate(value)?;
            Some(address(names.iter().position(|name| *name == location.name)?) + offset)
        };
        Ok(move |state: &[u64]| {
            let values = positions.iter().zip(&source.observed);
            let values =
                values.map(|(&at, part)| part.ty.normalise(moved(state[at]).unwrap_or(state[at])));
            report::state(source, &values.collect::<Vec<_>>())
        })
    }
}

fn value(source: &Test, value: u64, ty: Type) -> String {
    match source.locate(value) {
        Some((location, 0)) => safe_name(&location.name),
        Some((location, offset)) => format!("{}+{offset}", safe_name(&location.name)),
        None => report::value(source, value, ty),
    }
}

fn element(source: &Test, at: u64) -> String {
    match source.locate(at) {
        Some((array, offset)) if array.initial.len() > 1 => {
            format!(
                "{}[{}]",
                safe_name(&array.name),
                offset / u64::from(array.ty.bytes)
            )
        }
        location => format!(
            "[{}]",
            location
                .map(|(location, _)| safe_name(&location.name))
                .unwrap_or_default()
        ),
    }
}

fn declare(source: &Test, location: &Location) -> String {
    let (name, ty) = (safe_name(&location.name), location.ty);
    let values: Vec<String> = location
        .initial
        .iter()
        .map(|&value| self::value(source, value, ty))
        .collect();
    let ty = match ty {
        _ if location
            .initial
            .iter()
            .any(|&value| source.locate(value).is_some()) =>
        {
            "int *".to_owned()
        }
        Type::INT => "int ".to_owned(),
        Type { bytes, signed } => format!("{}int{}_t ", if signed { "" } else { "u" }, 8 * bytes),
    };
    match &values[..] {
        [value] => format!("{ty}{name}={value}"),
        _ => format!("{ty}{name}[{}]={{{}}}", values.len(), values.join(",")),
    }
}

/// One letter is never a register or a keyword. Anything else gets a prefix.
fn safe_name(name: &str) -> String {
    if name.len() == 1 && name.chars().all(|c| c.is_ascii_lowercase()) {
        name.to_owned()
    } else {
        format!("loc_{name}")
    }
}
