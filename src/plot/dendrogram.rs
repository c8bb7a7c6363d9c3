//! The tree of one side.

use super::canvas::{Anchor, Canvas, INK, MARGIN, NAME_WIDTH, TOP, short, text_width, wrapped};
use super::palette::{LINE, legend, markers};
use super::words::Words;
use crate::fit::Fit;
use crate::side::Side;
use crate::support::plural;
use crate::tree::{Branch, Tree};

/// The most leaves that are drawn.
const LEAVES: usize = 100;
/// The width of one step down the tree, and of all of them.
const STEP: f64 = 24.0;
const STEPS: f64 = 260.0;

/// One side of a tree, with the most typical names at each leaf.
///
/// The leaves are the finest level, or the main one if that has over 100 communities. Each has the
/// colour and the number of its main community.
///
/// ```
/// use biscore::{BiScore, Side, io, plot};
///
/// let tree = BiScore::hierarchy().fit(&io::read("examples/data/top10_references.csv")?)?;
/// assert!(plot::tree(&tree, Side::Col).contains("Econometrica"));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn tree(tree: &Tree, side: Side) -> String {
    draw(tree, (tree.main(), side), &Words::default())
}

/// The leaves have the colours and the numbers of `level`, which is the main one or a cut above it.
pub(crate) fn draw(tree: &Tree, (level, side): (&Fit, Side), words: &Words) -> String {
    let is_whole = tree.finest_count(side) <= LEAVES;
    let open = |branch: &Branch<'_>| is_whole || branch.community().is_none();
    let is_leaf = |branch: &Branch<'_>| !open(branch) || branch.children().is_empty();
    let mut leaves = 0;
    let mut branches: Vec<_> = tree.root(side).walk(open).collect();
    branches.retain(|(branch, _)| {
        leaves += usize::from(is_leaf(branch));
        leaves + usize::from(!is_leaf(branch)) <= LEAVES
    });

    let main = level.side(side).community_count();
    let mut subtitle = format!(
        "Colours and numbers show its {}",
        plural(main, format!("main {}", words.community[side]))
    );
    if !is_whole {
        subtitle += &format!("; {} are shown, without their parts", leaves.min(LEAVES));
    }
    let mut canvas =
        Canvas::new(&words.caption, &format!("The tree of the {}", words.nodes[side]), &subtitle);
    let deepest = branches.iter().map(|branch| branch.1).max().unwrap_or(0) as f64;
    let step = STEP.min(STEPS / deepest.max(1.0));
    let (across, tips) =
        (|depth: usize| MARGIN + step * depth as f64, MARGIN + step * deepest + 8.0);

    // From the last branch to the first, so that children come before their parent. Each waits for
    // it here with its depth and its height.
    let (mut waiting, mut line) = (Vec::<(usize, f64)>::new(), leaves.min(LEAVES));
    for (branch, depth) in branches.iter().rev() {
        let children = waiting.split_off(waiting.partition_point(|child| child.0 <= *depth));
        let (y, end) = match children.first().zip(children.last()) {
            Some((lowest, highest)) => {
                let x = across(depth + 1);
                canvas.line((x, highest.1), (x, lowest.1), INK);
                ((highest.1 + lowest.1) / 2.0, x)
            }
            None => {
                line -= 1;
                let y = TOP + LINE * line as f64;
                let community =
                    branch.members().next().and_then(|node| level.side(side).labels()[node]);
                leaf(&mut canvas, (tips, y), branch, community.unwrap_or(0));
                (y, tips)
            }
        };
        canvas.line((across(*depth), y), (end, y), INK);
        waiting.push((*depth, y));
    }
    if !words.names.is_empty() {
        let entries = (0..main).map(|c| (c, words.label(level, side, c)));
        let corner = (MARGIN, TOP + LINE * (leaves.min(LEAVES) + 1) as f64);
        legend(&mut canvas, corner, tips + NAME_WIDTH, &words.communities(side), entries);
    }
    canvas.finish()
}

fn leaf(canvas: &mut Canvas, (x, y): (f64, f64), branch: &Branch<'_>, community: usize) {
    canvas.add(markers(community, [(x + 5.0, y)], 5.0));
    canvas.heading((x + 16.0, y), Anchor::Start, &community.to_string());
    // Every leaf is one line of the same type, so the names leave room for the count of the others.
    let more = |count: usize| format!(" and {} more", short(count as f64));
    let room = NAME_WIDTH - text_width(&more(branch.size()));
    let mut shown: Vec<&str> = Vec::new();
    for name in branch.names() {
        if !shown.is_empty() && text_width(&format!("{}, {name}", shown.join(", "))) > room {
            break;
        }
        shown.push(name);
    }
    let label = match (wrapped(&shown.join(", "), room, 1).concat(), branch.size() - shown.len()) {
        (names, 0) => names,
        (_, size) if shown.is_empty() => plural(size, "node"),
        (names, others) => names + &more(others),
    };
    canvas.label((x + 46.0, y), Anchor::Start, &label);
}
