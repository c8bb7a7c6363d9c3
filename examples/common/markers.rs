//! What each community is about, for a summary.

use biscore::{Fit, NamedNetwork, Side};

/// The most communities of a side, and the most markers of each.
const COMMUNITIES: usize = 30;
const MARKERS: usize = 6;

/// For each side that has several communities, their first markers, unless those have only numbers for names.
pub(crate) fn lines(network: &NamedNetwork, fit: &Fit) -> String {
    let mut text = String::new();
    for side in Side::BOTH {
        let (names, count) = (network.names(side.other()), fit.side(side).community_count());
        if count < 2 || names.iter().zip(1usize..).all(|(name, number)| name.parse() == Ok(number))
        {
            continue;
        }
        text += &format!("\nthe {}s that mark each {side} community", side.other());
        for community in 0..count.min(COMMUNITIES) {
            // With negative weights there are none.
            let markers = fit.markers(network, side, community).unwrap_or_default();
            let first: Vec<&str> =
                markers.iter().take(MARKERS).map(|marker| &*names[marker.node()]).collect();
            let first = if first.is_empty() { "none".to_owned() } else { first.join(", ") };
            text += &format!("\n  {community}: {}", first.replace(char::is_control, " "));
        }
    }
    text
}
