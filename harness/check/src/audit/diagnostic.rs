//! A finding as rustc would show it: the line, the input, why, and what to do.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::finding::{Finding, Likelihood, number};

/// The most inputs that a diagnostic lists. The JSON has them all.
const MOST_SHOWN: usize = 6;

/// One number bare, and several in brackets.
pub fn value(components: &[f64]) -> String {
    let numbers: Vec<_> = components.iter().map(|&component| number(component)).collect();
    if numbers.len() == 1 { numbers.concat() } else { format!("({})", numbers.join(", ")) }
}

/// Such as `roughness = 0.5, n = (0, 0, 1)`.
pub fn assignments(input: &[(String, Vec<f64>)]) -> String {
    let shown = input.iter().take(2 * MOST_SHOWN);
    let mut parts: Vec<_> = shown.map(|(name, of)| format!("{name} = {}", value(of))).collect();
    if input.len() > parts.len() {
        parts.push(format!("and {} more in the JSON", input.len() - parts.len()));
    }
    if parts.is_empty() { "any input".into() } else { parts.join(", ") }
}

impl Finding {
    /// Its diagnostic, with terminal colours or without.
    pub fn render(&self, color: bool) -> String {
        let level = match self.likelihood {
            _ if self.is_note() => Level::NOTE,
            Likelihood::Ordinary => Level::ERROR,
            _ => Level::WARNING,
        };
        let title = format!("{} in `{}`", self.message, self.function);
        let group = Group::with_title(level.primary_title(title).id(self.kind.name()));
        let (file, at) = (&self.location.file, &self.location.range);
        let lines =
            file.line_range(self.location.line).start..file.line_range(file.line_of(at.end)).end;
        let group = match file.text.get(lines.clone()).filter(|_| !self.code.is_empty()) {
            Some(text) => {
                let span = at.start - lines.start..at.end.min(lines.end) - lines.start;
                let snippet = Snippet::source(text).line_start(self.location.line).path(&self.file);
                group.element(
                    snippet
                        .annotation(AnnotationKind::Primary.span(span).label(&self.detail.label)),
                )
            }
            None => {
                let origin = Origin::path(&self.file);
                let origin = if self.line > 0 { origin.line(self.location.line) } else { origin };
                group.element(origin).element(Level::NOTE.message(&self.detail.label))
            }
        };
        let notes =
            self.notes().into_iter().map(|(name, text)| Level::NOTE.with_name(name).message(text));
        let group = group.elements(notes).element(Level::HELP.message(&self.advice));
        if color { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }

    /// Whether it ranks below errors and warnings.
    pub(super) fn is_note(&self) -> bool {
        self.is_doubtful() || self.likelihood == Likelihood::Degenerate
    }

    /// Its place, message and input, on one line.
    pub(super) fn render_briefly(&self) -> String {
        let Self { location, message, function, .. } = self;
        format!(
            "note[{}]: {location}: {message} in `{function}`, at {}",
            self.kind.name(),
            self.shown_input(3)
        )
    }

    fn shown_input(&self, most: usize) -> String {
        let involved = &self.detail.involved;
        let given = |name: &str| self.input.iter().find(|(input, _)| input == name);
        let values = involved.iter().take(most).filter_map(|range| given(&range.name));
        let mut input: Vec<_> =
            values.map(|(name, of)| format!("{name} = {}", value(of))).collect();
        if involved.len() > most {
            input.push(format!("and {} more in the JSON", involved.len() - most));
        }
        let mut input = if input.is_empty() { "any input".into() } else { input.join(", ") };
        if self.detail.audited != self.function {
            input += &format!(", given to `{}`", self.detail.audited);
        }
        input
    }

    fn notes(&self) -> Vec<(&'static str, String)> {
        let involved = &self.detail.involved;
        let shown = &involved[..involved.len().min(MOST_SHOWN)];
        let mut notes = vec![("input", self.shown_input(MOST_SHOWN))];
        let ranges: Vec<_> = shown.iter().map(ToString::to_string).collect();
        notes.extend((!ranges.is_empty()).then(|| ("ranges", ranges.join(", "))));
        notes.extend(self.detail.notes.iter().map(|note| ("note", note.clone())));
        if self.detail.rests_on_guess {
            let guessed = involved.iter().find(|range| range.is_guess).or(involved.first());
            let name = crate::domain::defaults::bare(guessed.map_or("NAME", |range| &range.name));
            notes.push((
                "note",
                format!("if such an input cannot occur, pass `--range {name}=LOW..HIGH`"),
            ));
        }
        notes
    }
}
