//! The library's advice, such as `.names("a b", 1).unweighted()`, as the flags that do the same.

/// The options that messages name without a value.
const OPTIONS: &str = "format separator decimal header row_names comments names weights unweighted \
    encoding sheet max_nodes max_line_length max_bytes weights_as consensus rank max_iterations tolerance";

pub(crate) fn with_flags(message: &str) -> String {
    let (mut spelt, mut rest) = (String::new(), message);
    while let Some((before, after)) = rest.split_once('`') {
        spelt.extend([before, "`"]);
        rest = after;
        if let Some((flags, after)) = calls(after).or_else(|| option(after)) {
            spelt.extend([&*flags, "`"]);
            rest = after;
        }
    }
    spelt + rest
}

fn flag(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

/// The flag for a bare name, and the text after its closing backtick.
fn option(text: &str) -> Option<(String, &str)> {
    let (name, rest) = text.split_once('`')?;
    OPTIONS.split_whitespace().any(|option| option == name).then(|| (flag(name), rest))
}

/// The flags for a chain of calls, and the text after its closing backtick.
fn calls(mut text: &str) -> Option<(String, &str)> {
    let mut words = Vec::new();
    while let Some(call) = text.strip_prefix('.') {
        let name;
        (name, text) = call.split_once('(')?;
        words.push(flag(name));
        while !text.starts_with(')') {
            let value;
            (value, text) = argument(text.trim_start_matches(", "))?;
            words.push(value);
        }
        text = &text[1..];
    }
    let flags = words
        .join(" ")
        .replace("--components giant", "--giant")
        .replace("--fill nan", "--fill missing");
    text.strip_prefix('`').filter(|_| !words.is_empty()).map(|rest| (flags, rest))
}

/// A value as a shell takes it, and the text after it.
fn argument(text: &str) -> Option<(String, &str)> {
    let Some(inner) = text.strip_prefix('"') else {
        // `Format::EdgeList` is `edge-list`.
        let (value, rest) = text.split_at(text.find([',', ')']).filter(|&end| end > 0)?);
        let words = value.rsplit("::").next()?.chars().enumerate().flat_map(|(at, c)| {
            (at > 0 && c.is_uppercase()).then_some('-').into_iter().chain(c.to_lowercase())
        });
        return Some((words.collect(), rest));
    };
    let (mut value, mut characters) = (String::new(), inner.chars());
    loop {
        value.push(match characters.next()? {
            '"' => break,
            '\\' => match characters.next()? {
                // A message stays on one line, and these are beyond a flag.
                'n' | 'r' | '0' => return None,
                't' => '\t',
                'u' => {
                    let digits: String =
                        characters.by_ref().skip(1).take_while(|&c| c != '}').collect();
                    char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
                }
                other => other,
            },
            other => other,
        });
    }
    Some((quoted(&value), characters.as_str()))
}

/// As one word for a shell.
pub(crate) fn quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-./".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
