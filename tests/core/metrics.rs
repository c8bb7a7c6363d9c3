//! The metrics, against their definitions.

use approx::assert_abs_diff_eq;
use biscore::metrics::{
    adjusted_rand_index as ari, error_rate, modularity, normalized_mutual_information as nmi,
};
use proptest::prelude::*;

use crate::common::*;

type Labels = Vec<Option<usize>>;

fn pairs() -> impl Strategy<Value = (Labels, Labels)> {
    let label = |count| prop::option::weighted(0.9, 0..count);
    (1..6usize, 1..6usize)
        .prop_flat_map(move |(a, b)| prop::collection::vec((label(a), label(b)), 2..30))
        .prop_map(|p| p.into_iter().unzip())
}

/// The most agreements, over all ways of giving each label from `next` on a partner or none.
fn best_matching(a: &Labels, b: &Labels, next: usize, taken: u32) -> usize {
    if next == 5 {
        return 0;
    }
    let with = |partner: usize| {
        let agreements =
            a.iter().zip(b).filter(|pair| pair == &(&Some(next), &Some(partner))).count();
        agreements + best_matching(a, b, next + 1, taken | 1 << partner)
    };
    (0..5).filter(|partner| taken & 1 << partner == 0).map(with).max().unwrap()
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn error_rate_is_the_best_matching((a, b) in pairs()) {
        let wrong = a.len() - best_matching(&a, &b, 0, 0);
        prop_assert_eq!(error_rate(&a, &b).unwrap(), wrong as f64 / a.len() as f64);
    }

    #[test]
    fn ari_counts_pairs((a, b) in pairs()) {
        let mut counts = [[0.0; 2]; 2];
        for (i, j) in (0..a.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let together = |labels: &Labels| usize::from(labels[i].is_some() && labels[i] == labels[j]);
            counts[together(&a)][together(&b)] += 1.0;
        }
        let [[neither, second], [first, both]] = counts;
        let spread = (both + first) * (first + neither) + (both + second) * (second + neither);
        let expected = if spread == 0.0 { 1.0 } else { 2.0 * (both * neither - first * second) / spread };
        assert_abs_diff_eq!(ari(&a, &b).unwrap(), expected, epsilon = 1e-12);
    }

    #[test]
    fn metrics_are_bounded_symmetric_and_blind_to_names((a, b) in pairs()) {
        let renamed: Vec<Option<String>> = b.iter().map(|label| label.map(|l| format!("c{}", 9 - l))).collect();
        let all = |x: &Labels, y: &Labels| [error_rate(x, y), ari(x, y), nmi(x, y)].map(Result::unwrap);
        let [error, index, information] = all(&a, &b);
        prop_assert!((0.0..=1.0).contains(&error) && (-0.5..=1.0).contains(&index) && (0.0..=1.0).contains(&information));
        assert_abs_diff_eq!(&all(&a, &b)[..], &all(&b, &a)[..], epsilon = 1e-12);
        prop_assert_eq!(all(&a, &b), [error_rate(&a, &renamed), ari(&a, &renamed), nmi(&a, &renamed)].map(Result::unwrap));
    }
}

#[test]
fn ari_does_not_overflow() {
    let n = 200_000;
    let (a, b): (Vec<usize>, Vec<usize>) = (0..n).map(|i| (i % 2, i / 2 % 2)).unzip();
    approx::assert_relative_eq!(ari(&a, &b).unwrap(), -1.0 / (n - 2) as f64, max_relative = 1e-12);
}

#[test]
fn one_cluster_agrees_with_itself() {
    let (a, b) = ([3; 5], ["x"; 5]);
    assert_eq!([ari(&a, &b), nmi(&a, &b), error_rate(&a, &b)].map(Result::unwrap), [1.0, 1.0, 0.0]);
}

#[test]
fn unequal_counts_and_unassigned_nodes_are_errors() {
    assert_eq!(error_rate(&[0, 0, 0, 1, 1], &labels("01122")).unwrap(), 0.2);
    assert_eq!(error_rate(&[0, 0, 1, 1], &labels("00--")).unwrap(), 0.5);
    assert_fails(error_rate(&[0, 1], &[0]), &["2 true labels", "1"]);
    let singletons: Vec<usize> = (0..100_000).collect();
    assert_eq!(error_rate(&singletons, &singletons).unwrap(), 0.0);
}

#[test]
fn nmi_divides_by_the_mean_entropy() {
    // The second labelling refines the first, so they share ln 2 of the entropies ln 2 and ln 4.
    assert_abs_diff_eq!(nmi(&[0, 0, 1, 1], &[0, 1, 2, 3]).unwrap(), 2.0 / 3.0, epsilon = 1e-12);
}

#[test]
fn modularity_follows_barber() {
    // 36 of 40 lie within the modules, and half would by chance.
    assert_abs_diff_eq!(
        modularity(&clean(), &[0, 0, 1, 1], &[0, 0, 1, 1]).unwrap(),
        0.4,
        epsilon = 1e-12
    );
    assert_abs_diff_eq!(
        modularity(&(3e307 * clean()), &[0, 0, 1, 1], &[1, 1, 0, 0]).unwrap(),
        -0.4,
        epsilon = 1e-12
    );
    assert_abs_diff_eq!(
        modularity(&clean(), &labels("00--"), &labels("00--")).unwrap(),
        0.2,
        epsilon = 1e-12
    );
    assert_fails(modularity(&clean(), &[0; 4], &[0; 3]), &["4 columns", "3 column labels"]);
}
