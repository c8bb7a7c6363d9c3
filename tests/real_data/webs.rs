//! Small ecological webs.

use super::*;

/// The small ecological webs.
fn webs() -> Vec<CsrMatrix<f64>> {
    let files = std::fs::read_dir(path("data", "webs")).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> =
        files.filter(|file| file.extension().is_some_and(|end| end == "csv")).collect();
    files.sort();
    let reader = io::Reader::new().sum_repeats();
    files.iter().map(|file| reader.read_path(file).unwrap().network().matrix().clone()).collect()
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn a_web_has_a_p_value_and_the_same_answer_in_any_order() {
    let (webs, mut same, mut agreement) = (webs(), [0; 2], Vec::new());
    let mut significant = 0;
    for (web, seed) in webs.iter().zip(0..) {
        let orders = [web.nrows(), web.ncols()].map(|nodes| {
            let mut order: Vec<usize> = (0..nodes).collect();
            order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
            order
        });
        let shuffled = biscore::nalgebra::DMatrix::from(web)
            .select_rows(&orders[0])
            .select_columns(&orders[1]);
        let index = |a: &[Option<usize>], b: &[Option<usize>]| {
            let [a, b] = [a, b]
                .map(|labels| labels.iter().map(|l| l.map_or(0, |l| l + 1)).collect::<Vec<_>>());
            adjusted_rand_index(&a, &b).unwrap()
        };
        let is_same = |before: &Fit, after: &Fit| {
            Side::BOTH.into_iter().zip(&orders).all(|(side, order)| {
                let moved: Vec<_> =
                    order.iter().map(|&node| before.side(side).labels()[node]).collect();
                index(&moved, after.side(side).labels()) == 1.0
            })
        };
        let (tree, other) =
            (BiScore::hierarchy().fit(web).unwrap(), BiScore::hierarchy().fit(&shuffled).unwrap());
        let test = tree.significance().unwrap();
        assert_eq!(test.p_value().is_some(), web.nrows().min(web.ncols()) >= 3);
        significant += usize::from(test.is_significant() == Some(true));
        same[0] +=
            usize::from(Some(test) == other.significance() && is_same(tree.main(), other.main()));
        let refined = BiScore::new(3, 3).refined();
        same[1] +=
            usize::from(is_same(&refined.fit(web).unwrap(), &refined.fit(&shuffled).unwrap()));
        let reseeded = BiScore::hierarchy().seed(1).fit(web).unwrap();
        assert_eq!(reseeded.significance(), Some(test));
        agreement.push(index(tree.main().rows().labels(), reseeded.main().rows().labels()));
    }
    let (count, agreement) = (webs.len(), mean(&agreement));
    println!(
        "of {count} webs, {significant} are significant, and {same:?} are the same shuffled; two seeds agree at {agreement:.3}"
    );
    assert!(same.iter().all(|&same| 100 * same >= 97 * count) && agreement >= 0.92);
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn the_modules_of_twelve_webs_are_as_good_as_becketts() {
    let published =
        std::fs::read_to_string(path("data", "webs").join("best_modularity.txt")).unwrap();
    for (name, best) in published.lines().skip(1).filter_map(|line| line.split_once(' ')) {
        let web = io::read(path("data", "webs").join(format!("{name}.csv"))).unwrap();
        for seed in 0..5 {
            let q =
                biscore::Modularity::new().seed(seed).fit(&web).unwrap().modularity(&web).unwrap();
            assert!(q > best.parse::<f64>().unwrap() - 0.001, "{name}: {q}");
        }
    }
}
