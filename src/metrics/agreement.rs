//! Agreement between two labellings.

use super::Label;
use super::contingency::Contingency;
use crate::error::Result;

/// The share of nodes that are wrong under the best one-to-one matching of the labels.
///
/// A node that either argument leaves unassigned is wrong, and so is every node of a community
/// that finds no partner.
///
/// # Errors
///
/// The lengths differ, or more than about 4,000 communities a side have no obvious partner.
///
/// # Complexity
///
/// O(n log n + K³), by the Hungarian method.
///
/// ```
/// use biscore::metrics::error_rate;
///
/// let found = [Some(1), Some(1), Some(0), None];
/// assert_eq!(error_rate(&["ml", "ml", "bio", "bio"], &found)?, 0.25);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn error_rate(truth: &[impl Label], found: &[impl Label]) -> Result<f64> {
    let table = Contingency::new(truth, found)?;
    Ok((table.nodes - table.best_matching()?) as f64 / table.nodes.max(1) as f64)
}

/// The adjusted Rand index of Hubert and Arabie (1985): 1 for the same grouping, 0 on average for
/// a random one.
///
/// With a, b and c the numbers of pairs of nodes that are together in `truth`, in `found` and in
/// both, and N pairs in all, it is (c − ab/N) / ((a + b)/2 − ab/N). An unassigned node is in a
/// community of its own.
///
/// # Errors
///
/// The lengths differ.
///
/// # Complexity
///
/// O(n log n).
///
/// ```
/// use biscore::metrics::adjusted_rand_index;
///
/// assert_eq!(adjusted_rand_index(&[0, 0, 1, 1], &[7, 7, 3, 3])?, 1.0);
/// assert_eq!(adjusted_rand_index(&[0, 0, 1, 1], &[0, 1, 0, 1])?, -0.5);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn adjusted_rand_index(truth: &[impl Label], found: &[impl Label]) -> Result<f64> {
    let table = Contingency::new(truth, found)?;
    let pairs = |&count: &usize| count as i128 * (count as i128 - 1) / 2;
    let [a, b] = table.sizes.each_ref().map(|sizes| sizes.iter().map(pairs).sum::<i128>());
    let both: i128 = table.cells.iter().map(|cell| pairs(&cell.1)).sum();
    let all = pairs(&table.nodes);
    let denominator = all * (a + b) - 2 * a * b;
    Ok(if denominator == 0 { 1.0 } else { (2 * (all * both - a * b)) as f64 / denominator as f64 })
}

/// The mutual information of the two labellings, divided by the mean of their entropies: 1 for the
/// same grouping, 0 for independent ones. An unassigned node is in a community of its own.
///
/// # Errors
///
/// The lengths differ.
///
/// # Complexity
///
/// O(n log n).
///
/// ```
/// use biscore::metrics::normalized_mutual_information as nmi;
///
/// assert_eq!(nmi(&[0, 0, 1, 1], &['b', 'b', 'a', 'a'])?, 1.0);
/// assert!(nmi(&[0, 0, 1, 1], &[0, 1, 0, 1])? < 1e-12);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn normalized_mutual_information(truth: &[impl Label], found: &[impl Label]) -> Result<f64> {
    let table = Contingency::new(truth, found)?;
    // n times an entropy is n ln n − Σ c ln c, to which groups of one add nothing.
    let term = |&count: &usize| count as f64 * libm::log(count.max(1) as f64);
    let [a, b] =
        table.sizes.each_ref().map(|s| term(&table.nodes) - s.iter().map(term).sum::<f64>());
    let joint = term(&table.nodes) - table.cells.iter().map(|cell| term(&cell.1)).sum::<f64>();
    Ok(if a + b <= 0.0 { 1.0 } else { (2.0 * (a + b - joint) / (a + b)).clamp(0.0, 1.0) })
}

/// The larger of the rows' and the columns' [`error_rate`], as in section 4.2 of Xie, Pan and
/// Zhang (2025). Each argument is (row labels, column labels).
///
/// The paper's formula compares raw labels; this matches them first.
///
/// # Errors
///
/// As for [`error_rate`].
///
/// ```
/// use biscore::metrics::worse_side_error_rate;
///
/// let rate = worse_side_error_rate((&[0, 1], &[0, 0, 1, 1]), (&[1, 0], &[0, 0, 0, 1]))?;
/// assert_eq!(rate, 0.25);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn worse_side_error_rate(
    truth: (&[impl Label], &[impl Label]),
    found: (&[impl Label], &[impl Label]),
) -> Result<f64> {
    Ok(error_rate(truth.0, found.0)?.max(error_rate(truth.1, found.1)?))
}

/// The smaller of the rows' and the columns' [`adjusted_rand_index`], as in section 4.2 of Xie,
/// Pan and Zhang (2025). Each argument is (row labels, column labels).
///
/// # Errors
///
/// The lengths differ on a side.
///
/// ```
/// use biscore::metrics::worse_side_adjusted_rand_index as ari;
///
/// assert_eq!(ari((&[0, 1], &[0, 0, 1, 1]), (&[1, 0], &[0, 1, 0, 1]))?, -0.5);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn worse_side_adjusted_rand_index(
    truth: (&[impl Label], &[impl Label]),
    found: (&[impl Label], &[impl Label]),
) -> Result<f64> {
    Ok(adjusted_rand_index(truth.0, found.0)?.min(adjusted_rand_index(truth.1, found.1)?))
}
