//! The settings of an analysis, and its steps.

use std::ops::{ControlFlow, RangeInclusive};
use std::path::PathBuf;

use super::result::Report;
use super::{names, notes};
use crate::citation::study::papers::{of_papers, votes};
use crate::citation::study::{Inside, Method, Study, trend, with_weights_of};
use crate::citation::{Corpus, Paper, Threshold, key};
use crate::error::Result;
use crate::io::Reader;
use crate::network::NamedNetwork;
use crate::plot::Words;
use crate::progress::{Observer, Progress};
use crate::side::Side;

/// Fewer citing journals than this cannot tell fields apart.
const LEAST_JOURNALS: usize = 4;

/// The analysis of section 5 of Xie, Pan and Zhang (2025), and more: threshold the network, find its fields
/// and what lies within them, tabulate who draws on which, and see who bridges fields or changes them.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    method: Method,
    inside: Inside,
    observer: Observer,
    threshold: Option<Threshold>,
    by_paper: Option<bool>,
    field_names: Option<PathBuf>,
    pub(super) words: Option<Words>,
    command: Option<String>,
    pub(super) reader: Reader,
    pub(super) years: Option<RangeInclusive<u16>>,
    pub(super) aliases: Vec<(String, String)>,
    pub(super) alias_files: Vec<PathBuf>,
    pub(super) keeps_placeholders: bool,
    pub(super) is_journals_only: bool,
}

impl Analysis {
    /// An analysis with no threshold, whose fields are the main level of a [tree](crate::Pipeline::hierarchy), by
    /// [consensus](crate::Pipeline::consensus). If only one of K and L is set, the other is the likeliest from 1 to 10.
    ///
    /// A main level of over ten fields is cut to ten. Unless the method is the paper's own, the fields are found
    /// from the columns that several rows cite, or one row 20 times. Each other column joins the field that its
    /// row favours most. The search also counts a paper once for each source, however often it cites that one.
    /// Members are ranked by their weight.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of row communities.
    #[must_use]
    pub fn k(mut self, k: usize) -> Self {
        self.method.counts.rows = Some(k);
        self
    }

    /// Sets the number of column communities.
    #[must_use]
    pub fn l(mut self, l: usize) -> Self {
        self.method.counts.cols = Some(l);
        self
    }

    /// Looks inside the field that has this member, by its name or its full title, as in section 5.2 of the paper. By default the report looks inside
    /// the field with the most members.
    ///
    /// ```
    /// use biscore::report::Analysis;
    ///
    /// let analysis = Analysis::new().within("Econometrica").within_l(2);
    /// let report = analysis.of_files(["examples/data/top10_references.csv"])?;
    /// assert!(report.to_string().contains("2 subfields"));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn within(mut self, member: impl Into<String>) -> Self {
        self.inside.member = Some(member.into());
        self
    }

    /// Sets the number of communities [within](Self::within) that field. By default a tree of the field chooses it.
    #[must_use]
    pub fn within_l(mut self, l: usize) -> Self {
        self.inside.count = Some(l);
        self
    }

    /// Sets the threshold that the network is cut to.
    #[must_use]
    pub fn threshold(mut self, threshold: Threshold) -> Self {
        self.threshold = Some(threshold);
        self
    }

    /// Sets whether Bi-SCORE is [refined](crate::Pipeline::refined). By default it is not, as in the
    /// paper, if both K and L are set, and otherwise it is.
    #[must_use]
    pub fn refined(mut self, refined: bool) -> Self {
        self.method.refined = Some(refined);
        self
    }

    /// Sets the seed of the fits. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.method.seed = seed;
        self
    }

    /// Calls `callback` as [`Pipeline::on_progress`](crate::Pipeline::on_progress) does. Every fit is made under it,
    /// and none when the report is written.
    #[must_use]
    pub fn on_progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.observer = Observer::new(callback);
        self
    }

    /// Sets what the report calls the rows, the columns and the weights, such as "plants", "pollinators" and
    /// "visits". By default it speaks of journals for exports, and otherwise goes by a file's headers.
    #[must_use]
    pub fn words(mut self, rows: &str, cols: &str, weights: &str) -> Self {
        self.words = Some(Words::new(rows, cols, weights));
        self
    }

    /// Sets the command that the report gives for repeating the run.
    #[must_use]
    pub fn command(mut self, command: impl Into<String>) -> Self {
        self.command = Some(command.into());
        self
    }

    /// Sets whether the rows of a corpus's network are its papers, in place of their journals. By default they are
    /// if there are fewer than four citing journals. Any threshold then applies to the sources' totals.
    #[must_use]
    pub fn by_paper(mut self, by_paper: bool) -> Self {
        self.by_paper = Some(by_paper);
        self
    }

    /// Names the fields from a CSV file. Each line has a member and the name of its field, such as
    /// `Econometrica,Economics`, so the names hold for any seed. The header `member,name` is optional.
    #[must_use]
    pub fn field_names(mut self, path: impl Into<PathBuf>) -> Self {
        self.field_names = Some(path.into());
        self
    }

    /// Analyses the citations in a corpus, with a table of its journals, and by year if the records have years.
    ///
    /// # Errors
    ///
    /// The corpus is empty, or as for [`of_network`](Self::of_network).
    pub fn of_corpus(&self, corpus: &Corpus) -> Result<Report> {
        let (citations, mut papers) = corpus.citations_by_paper()?;
        let (journals, mut words) = (citations.journals().to_vec(), Words::of_journals());
        let (mut all, mut threshold) = (citations.network().clone(), self.threshold);

        if self.by_paper.unwrap_or(journals.len() < LEAST_JOURNALS) {
            (all, words.nodes.rows) = (of_papers(&mut papers, &all)?, "papers".to_owned());
            threshold = threshold.map(|threshold| Threshold::ColumnTotals(threshold.least()));
        }
        let voters = self.method.is_refined().then_some(&papers[..]);
        let words = self.words.clone().unwrap_or(words);
        // The member may be given by a name that was joined to another.
        let mut analysis = self.clone();
        if let Some(member) = &mut analysis.inside.member {
            let joined = citations.joined.iter().find(|joined| key(&joined.name) == key(member));
            joined.inspect(|joined| member.clone_from(&joined.journal));
        }
        let mut report = analysis.analyse_with(all, threshold, voters, words)?;
        report.data.splice(..0, notes::corpus(corpus, &citations));
        report.warnings.extend_from_slice(citations.warnings());
        let sources = citations.network().names(Side::Col);
        Ok(Report {
            trend: trend::trend(&papers, sources, &report.study.fields.whole, self.method.seed)?,
            aliases: [corpus.given_aliases(), citations.likely_aliases().to_vec()],
            joined: citations.joined.clone(),
            journals,
            ..report
        })
    }

    /// Analyses any network, with the rows as the citing side.
    ///
    /// If it falls into more large components than there are communities, only the largest is
    /// labelled, and the report says so.
    ///
    /// # Errors
    ///
    /// Nothing reaches the threshold, the [fit](crate::Pipeline::fit) fails, the names of the fields cannot be read,
    /// or the field to look [within](Self::within) does not exist or is too small.
    pub fn of_network(&self, network: &NamedNetwork) -> Result<Report> {
        self.analyse(network.clone(), self.words.clone().unwrap_or_default())
    }

    pub(super) fn analyse(&self, all: NamedNetwork, words: Words) -> Result<Report> {
        self.analyse_with(all, self.threshold, None, words)
    }

    fn analyse_with(
        &self,
        all: NamedNetwork,
        threshold: Option<Threshold>,
        voters: Option<&[Paper<'_>]>,
        mut words: Words,
    ) -> Result<Report> {
        let given = self.field_names.as_deref().map(names::read).transpose()?;
        let network = threshold.map_or_else(|| Ok(all.clone()), |least| least.apply(&all))?;
        let mut data = vec![format!("The network has {}.", notes::size(&all, &words))];
        data.extend(threshold.map(|threshold| notes::removed(threshold, &all, &network, &words)));
        let votes = voters.map(|papers| votes(papers, &all, &network)).transpose()?;
        let study =
            Study::new((self.method, &self.inside), &self.observer, network, votes.as_ref())?;
        let (fields, mut warnings) = (&study.fields, notes::warnings(&study, &words)?);
        warnings.extend(
            threshold
                .map(|least| notes::too_high(least, &all, fields, &words))
                .transpose()?
                .flatten(),
        );
        let inner = study.inner.as_ref().filter(|_| threshold.is_some());
        words.names =
            names::assign(&given.unwrap_or_default(), fields.whole.fit.cols(), &mut warnings);
        Ok(Report {
            method: notes::method(fields, &words),
            command: self.command.clone(),
            restored: threshold.map(|_| with_weights_of(&all, &fields.whole)).transpose()?,
            restored_inner: inner.map(|inner| with_weights_of(&all, &inner.1.whole)).transpose()?,
            trend: None,
            journals: Vec::new(),
            aliases: Default::default(),
            joined: Vec::new(),
            alias_files: self.alias_files.clone(),
            all,
            words,
            warnings,
            data,
            study,
        })
    }
}
