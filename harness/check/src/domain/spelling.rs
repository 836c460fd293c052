//! Takes a name apart into words, however its author joined them.

/// The words of `lightDir`, `light_dir` or `LIGHT_DIR`, in lower case.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let after_lower = at > 0 && !letters[at - 1].is_uppercase();
        let before_lower = letters.get(at + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase() && (after_lower || before_lower) {
            spaced.push('_');
        }
        spaced.extend(letter.to_lowercase());
    }
    spaced.split('_').filter(|word| !word.is_empty()).map(String::from).collect()
}

/// `name` without its indices and the number of its read: `lights[2].map#3` is `lights.map`.
pub fn bare(name: &str) -> String {
    let name = name.split('#').next().unwrap_or(name);
    name.split('[').map(|part| part.split_once(']').map_or(part, |(_, rest)| rest)).collect()
}

pub fn is_among(list: &str, word: &str) -> bool {
    let stem = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
    list.split(' ').any(|known| {
        known == word
            || (known.len() > 2 && (known == stem || stem.strip_suffix('s') == Some(known)))
    })
}

/// Whether one of the words of an input's name is in `list`.
pub fn has_word(name: &str, list: &str) -> bool {
    words(&bare(name).replace('.', "_")).iter().any(|word| is_among(list, word))
}

/// The two vectors of `NoL`, `NdotL`, `dotNL`, `n_dot_l` or `nl`, also after or before other words.
pub fn dotted_pair(words: &[String]) -> Option<[u8; 2]> {
    let runs = (0..words.len()).flat_map(|from| (from..words.len()).map(move |to| (from, to)));
    runs.map(|(from, to)| words[from..=to].concat()).find_map(|run| {
        let letters = run.replacen("dot", "", 1);
        let pair = match *letters.as_bytes() {
            [a, b] if run.len() > 2 || (words.len() == 1 && b"nlv".contains(&a)) => [a, b],
            [a, b'o', b]
                if a != b
                    && !["not", "rot", "top", "hot", "lot", "bot", "nor"].contains(&&*run) =>
            {
                [a, b]
            }
            _ => return None,
        };
        pair.iter().all(|letter| b"nlvhtbrexy".contains(letter)).then_some(pair)
    })
}

/// Equal for names that differ only in case, underscores and dots.
pub fn folded(name: &str) -> String {
    name.replace(['_', '.'], "").to_lowercase()
}

pub fn is_same_name(a: &str, b: &str) -> bool {
    folded(a) == folded(b)
}
