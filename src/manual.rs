//! The manual. Start with the [`tutorial`], and look up the rest in the [`recipes`].
//!
//! These modules hold no code, and exist only in the documentation. Their pages are the files in `docs/`.

/// A page of `docs/`, and after it any of its figures.
macro_rules! page {
    ($name:ident, $file:literal $(, $figure:literal)*) => {
        #[doc = concat!(links!(), include_str!(concat!("../docs/", $file)))]
        $(#[doc = concat!(
            "<div style=\"overflow-x:auto\">\n", include_str!(concat!("../docs/figures/", $figure)), "</div>\n"
        )])*
        pub mod $name {}
    };
}

/// Each page ends with its links to the others' files. These come before those, and so they hold here.
macro_rules! links {
    () => {
        "[tutorial]: crate::manual::tutorial\n\
         [recipes]: crate::manual::recipes\n\
         [which method]: crate#which-method\n\
         [methods]: crate::manual::methods\n\
         [accuracy]: crate::manual::accuracy\n\
         [performance]: crate::manual::performance\n\
         [shares]: crate::manual::mixed_membership\n\
         [periods]: crate::manual::time\n\
         [formats]: crate::manual::formats\n\
         [storing]: crate::manual::storing\n\
         [data]: crate::manual::data\n\
         [knowledge sources]: crate::manual::knowledge_sources\n\n"
    };
}

page!(tutorial, "tutorial.md", "journals.svg");
page!(recipes, "recipes.md");
page!(methods, "methods.md");
page!(accuracy, "accuracy.md", "error_rate.svg", "ari.svg");
page!(data, "data.md");
page!(performance, "performance.md");
page!(mixed_membership, "mixed.md");
page!(time, "time.md");
page!(formats, "formats.md");
page!(storing, "storing.md");
page!(knowledge_sources, "knowledge-sources.md");
