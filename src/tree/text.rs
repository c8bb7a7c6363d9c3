//! A tree as a summary, as an outline, and as Newick.

use std::fmt;

use super::branch::Branch;
use super::level::Reason;
use super::result::Tree;
use crate::fit::members;
use crate::side::Side;
use crate::support::plural;

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::new();
        if !self.has_structure() {
            let verdict =
                match self.significance.and_then(|test| Some((test, test.is_significant()?))) {
                    Some((test, false)) => test.to_string(),
                    Some((test, true)) => format!(
                        "the weights differ from noise {}, but no split of them holds",
                        test.figures()
                    ),
                    None => "no communities stand out by their likelihood".to_owned(),
                };
            lines.push(format!(
                "{verdict}, so the main level is one community; the tree can still be cut"
            ));
        }
        for side in Side::BOTH {
            let (main, finest) = (self.main.side(side), self.sides[side].finest);
            let count = main.community_count();
            lines.push(format!(
                "{} in {}{}{}",
                plural(main.labels.len(), side),
                plural(count, "main community"),
                if finest > count {
                    format!(", and {finest} at the finest level")
                } else {
                    String::new()
                },
                main.left_out()
            ));
            lines.extend(self.main.communities(side));
        }
        lines.extend(self.main.notes());
        let test =
            self.significance.filter(|test| self.has_structure() || test.p_value().is_none());
        lines.extend(test.map(|test| test.beside_communities()));
        lines.extend(self.choices());
        lines.extend(self.doubts());
        for side in Side::BOTH.into_iter().filter(|_| f.alternate()) {
            lines.push(format!(
                "the tree of the {side}s, with a number for a main community and a dash for any other branch"
            ));
            let branches = self.root(side).walk(|_| true);
            lines.extend(branches.map(|(branch, depth)| line(&branch, side, depth + 1)));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl Tree {
    /// A line on each reason for the main level, with the number of components that it holds for.
    fn choices(&self) -> Vec<String> {
        let mut reasons = if self.has_structure() { self.reasons.clone() } else { Vec::new() };
        reasons.sort_unstable();
        let line = |alike: &[Reason]| {
            let words = match alike[0] {
                Reason::Broad => {
                    "the main level has the broad communities, which explain most for their number"
                }
                Reason::Distinct => {
                    "the main level is the finest whose communities are clearly distinct"
                }
                Reason::Faint => {
                    "the weights fit a block model of counts, whose likelihood adds faint communities to the clear ones"
                }
                Reason::Noise => {
                    "no communities stand out from noise, so each component is one community"
                }
                Reason::DistinctDespiteTest => {
                    "the communities are shown because they are clearly distinct; the test keeps each node's totals, so it cannot see groups that those give away"
                }
                Reason::TooSmall => {
                    "the network is too small for the test to tell, so the main level is what the likelihood supports"
                }
            };
            match reasons.len() {
                1 => words.to_owned(),
                all => format!("in {} of the {all} components, {words}", alike.len()),
            }
        };
        reasons.chunk_by(|a, b| a == b).map(line).collect()
    }

    /// A line on the other counts that are nearly as good, and for a single run, one on its seed.
    fn doubts(&self) -> Vec<String> {
        let Some(curves) = self.curves.as_ref().filter(|_| self.has_structure()) else {
            return Vec::new();
        };
        let others = |side| {
            let main = self.main.counts()[side];
            let counts: Vec<usize> =
                curves[side].alternatives.iter().copied().filter(|&c| c != main).collect();
            (!counts.is_empty()).then(|| format!("{} {side} communities", listed(&counts)))
        };
        let others: Vec<String> = Side::BOTH.into_iter().filter_map(others).collect();
        let others = (!others.is_empty()).then(|| format!("nearly as good: {}", others.join("; ")));
        let seed = match curves.rows.is_seeded || curves.cols.is_seeded {
            true => {
                "this is one run, and another seed may give other communities; a consensus of 8 runs measures how far they agree"
            }
            false => "a network this small gets the same communities from every seed",
        };
        others.into_iter().chain(self.main.agreement().is_none().then(|| seed.to_owned())).collect()
    }
}

/// Increasing `counts` in words, such as "3, 5 or 7 to 10".
fn listed(counts: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.iter().map(usize::to_string).collect(),
    };
    let mut words: Vec<String> =
        counts.chunk_by(|a, b| a.checked_add(1) == Some(*b)).flat_map(run).collect();
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} or {last}", words.join(", ")) }
}

fn line(branch: &Branch<'_>, side: Side, depth: usize) -> String {
    let number = branch.community().filter(|_| branch.is_main());
    let marker = number.map_or_else(|| "-".to_owned(), |number| format!("{number}:"));
    let members = members(&branch.names(), branch.size(), side);
    format!("{}{marker} {members}", "  ".repeat(depth))
}

impl Tree {
    /// One side in the Newick format, which tree viewers read.
    ///
    /// Its tips are the nodes that have a community, by name or by number from 1, grouped as at the
    /// finest level. A main community is labelled `community_N`. There are no branch lengths.
    ///
    /// ```
    /// use biscore::{BiScore, NamedNetwork, Side};
    ///
    /// let apart = NamedNetwork::from_edges([("a", "x", 1.0), ("b c", "x", 1.0), ("d", "y", 1.0)])?;
    /// let tree = BiScore::hierarchy().fit(&apart)?;
    /// assert_eq!(tree.to_newick(Side::Row), "(('a','b c')community_0,('d')community_1);");
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn to_newick(&self, side: Side) -> String {
        let tip = |node: usize| match self.main.side(side).names() {
            Some(names) => {
                format!("'{}'", names[node].replace('\'', "''").replace(char::is_control, " "))
            }
            None => (node + 1).to_string(),
        };
        // How each branch that is still open will end.
        let (mut text, mut endings) = (String::new(), Vec::<String>::new());
        for (branch, depth) in self.root(side).walk(|_| true) {
            if endings.len() > depth {
                text.extend(endings.drain(depth..).rev());
                text.push(',');
            }
            text.push('(');
            if branch.children().is_empty() {
                let mut members: Vec<usize> = branch.members().collect();
                members.sort_unstable();
                text += &members.into_iter().map(tip).collect::<Vec<_>>().join(",");
            }
            let number = branch.community().filter(|_| branch.is_main());
            endings.push(number.map_or_else(|| ")".to_owned(), |n| format!(")community_{n}")));
        }
        text.extend(endings.into_iter().rev());
        text + ";"
    }
}
