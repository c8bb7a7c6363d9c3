//! A tree as a summary, as an outline, and as Newick.

use std::fmt;

use super::branch::Branch;
use super::result::Tree;
use crate::fit::members;
use crate::side::Side;
use crate::support::plural;

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::new();
        let mut test = self.significance;
        if !self.has_structure() {
            let verdict =
                test.take_if(|test| test.p_value().is_some()).map(|test| test.to_string());
            let verdict =
                verdict.as_deref().unwrap_or("no communities stand out by their likelihood");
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
        lines.extend(test.map(|test| test.to_string()));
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
