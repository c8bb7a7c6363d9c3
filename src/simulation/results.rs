//! The study's table and figures.

use std::fmt;
use std::io::Write;
use std::path::Path;

use super::Method;
use crate::dcbm::Setting;
use crate::error::Result;
use crate::io::write::network::create;
use crate::io::write::sheet::Sheet;
use crate::plot::curves::{Panel, curves};

/// One method in one setting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    setting: Setting,
    method: Method,
    /// Of the error rate and of the adjusted Rand index.
    means: [f64; 2],
    standard_errors: Option<[f64; 2]>,
}

impl Summary {
    pub(super) fn new(setting: Setting, method: Method, scores: &[[f64; 2]]) -> Self {
        let count = scores.len() as f64;
        let means = [0, 1].map(|i| scores.iter().map(|score| score[i]).sum::<f64>() / count);
        let squares =
            |i: usize| scores.iter().map(|score| (score[i] - means[i]).powi(2)).sum::<f64>();
        let standard_errors =
            (count > 1.0).then(|| [0, 1].map(|i| (squares(i) / (count - 1.0) / count).sqrt()));
        Self { setting, method, means, standard_errors }
    }

    /// The setting.
    pub fn setting(&self) -> Setting {
        self.setting
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The mean of the worse side's error rate.
    pub fn error_rate(&self) -> f64 {
        self.means[0]
    }

    /// The mean of the worse side's adjusted Rand index.
    pub fn adjusted_rand_index(&self) -> f64 {
        self.means[1]
    }

    /// The standard errors of those two means, if there was more than one replication.
    pub fn standard_errors(&self) -> Option<[f64; 2]> {
        self.standard_errors
    }
}

/// The results of a [`Study`](super::Study). They print as a Markdown table of error rates.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    pub(super) summaries: Vec<Summary>,
    pub(super) replications: usize,
}

impl Results {
    /// One summary for each setting and method, setting by setting.
    pub fn summaries(&self) -> &[Summary] {
        &self.summaries
    }

    /// Writes `results.csv`, and the paper's two figures as `error_rate.svg` and `ari.svg`, into a
    /// directory, which is created if need be.
    ///
    /// # Errors
    ///
    /// Writing fails.
    pub fn write(&self, directory: impl AsRef<Path>) -> Result<()> {
        let directory = directory.as_ref();
        create(directory, "results.csv", |file| self.write_csv(file))?;
        for (metric, (name, title)) in
            [("error_rate.svg", "Error rate"), ("ari.svg", "Adjusted Rand index")]
                .into_iter()
                .enumerate()
        {
            create(directory, name, |file| {
                Ok(file.write_all(self.figure(metric, title).as_bytes())?)
            })?;
        }
        Ok(())
    }

    fn write_csv(&self, output: impl Write) -> Result<()> {
        let mut sheet = Sheet::new(output);
        sheet.row(
            "scenario n m rho k l method replications error_rate error_rate_se ari ari_se"
                .split(' '),
        )?;
        for Summary { setting, method, means, standard_errors } in &self.summaries {
            let ((n, m), (k, l)) = (setting.shape(), setting.communities());
            let labels: [&dyn fmt::Display; 8] =
                [&setting.scenario(), &n, &m, &setting.rho(), &k, &l, method, &self.replications];
            let numbers = [0, 1]
                .into_iter()
                .flat_map(|i| [Some(means[i]), standard_errors.map(|errors| errors[i])]);
            let numbers = numbers
                .map(|number| number.map(|number| format!("{number:.6}")).unwrap_or_default());
            sheet.row(labels.map(ToString::to_string).into_iter().chain(numbers))?;
        }
        sheet.finish()
    }

    fn figure(&self, metric: usize, title: &str) -> String {
        let panel = |summaries: &[Summary]| {
            let (scenario, settings) =
                (summaries[0].setting.scenario(), summaries.chunks(Method::ALL.len()));
            let (name, x_title, label): (_, _, fn(Setting) -> String) = match scenario {
                1 => ("balanced sample size", "Rows n (m = 1.05 n)", |s| s.shape().0.to_string()),
                2 => ("unbalanced sample size", "Rows n (m = 30 n)", |s| s.shape().0.to_string()),
                3 => ("degree heterogeneity", "ρ", |s| s.rho().to_string()),
                _ => ("number of communities", "(K, L)", |s| format!("{:?}", s.communities())),
            };
            let curve = |method: Method| {
                settings.clone().map(|all| all[method as usize].means[metric]).collect()
            };
            let x_labels = settings.clone().map(|all| label(all[0].setting)).collect();
            Panel {
                title: format!("Scenario {scenario}: {name}"),
                x_title,
                x_labels,
                series: Method::ALL.map(curve).into(),
            }
        };
        let scenarios =
            self.summaries.chunk_by(|a, b| a.setting.scenario() == b.setting.scenario());
        let subtitle = format!("The worse side, mean of {} networks a setting", self.replications);
        curves(
            title,
            &subtitle,
            title,
            &Method::ALL.map(|method| method.to_string()),
            &scenarios.map(panel).collect::<Vec<_>>(),
        )
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "| scenario | size | ρ | K, L |")?;
        Method::ALL.iter().try_for_each(|method| write!(f, " {method} |"))?;
        write!(f, "\n|{}", "---|".repeat(4 + Method::ALL.len()))?;
        for summaries in self.summaries.chunks(Method::ALL.len()) {
            let setting = summaries[0].setting;
            let ((n, m), (k, l)) = (setting.shape(), setting.communities());
            write!(f, "\n| {} | {n} x {m} | {} | {k}, {l} |", setting.scenario(), setting.rho())?;
            summaries.iter().try_for_each(|summary| write!(f, " {:.4} |", summary.error_rate()))?;
        }
        Ok(())
    }
}
