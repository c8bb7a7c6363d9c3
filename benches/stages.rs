//! Each stage on its own: `cargo bench --bench stages`.

use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::nalgebra::DMatrix;
use biscore::{BiSc, BiScore, Clusterer, KMeans, NamedNetwork, Side, io};
use divan::Bencher;
use divan::counter::BytesCount;

const WORKLOADS: [&str; 2] = ["paper", "large"];

fn model(workload: &str) -> Dcbm {
    let large = HeavyTailed::new((200_000, 100_000), (8, 8)).mean_degree(50.0).tail(4.0);
    if workload == "paper" { Setting::paper()[5].model(1) } else { large.model(1).unwrap() }
}

#[divan::bench(args = WORKLOADS, sample_count = 10)]
fn sampler(bencher: Bencher, workload: &str) {
    let model = model(workload);
    bencher.bench(|| model.sample(1));
}

#[divan::bench(args = WORKLOADS, sample_count = 10)]
fn svd(bencher: Bencher, workload: &str) {
    let model = model(workload);
    let (adj, (k, l)) = (model.sample(1), model.b().shape());
    bencher.bench(|| BiSc::new(1, 1).rank(k.min(l)).fit(&adj).unwrap());
}

#[divan::bench(args = WORKLOADS, sample_count = 10)]
fn k_means(bencher: Bencher, workload: &str) {
    let model = model(workload);
    let (k, l) = model.b().shape();
    let fit = BiScore::new(k, l).fit(&model.sample(1)).unwrap();
    bencher.bench(|| KMeans::new().cluster(fit.cols().points(), l, 0).unwrap());
}

#[divan::bench]
fn journals(bencher: Bencher) {
    let table = io::read("examples/data/top10_references.csv").unwrap();
    bencher.bench(|| BiScore::new(4, 5).fit(&table).unwrap());
}

#[divan::bench(args = ["matrix market", "edge list", "table"], sample_count = 10)]
fn read(bencher: Bencher, format: &str) {
    let adj = model("paper").sample(1);
    let names = |prefix, count| (0..count).map(move |node| format!("{prefix} {node}"));
    let network =
        NamedNetwork::new(&adj, names("row", adj.nrows()), names("column", adj.ncols())).unwrap();
    let mut file = Vec::new();
    match format {
        "matrix market" => io::write_matrix_market(&mut file, &network).unwrap(),
        "edge list" => io::write_edge_list(&mut file, &network).unwrap(),
        _ => {
            let line = |name: &str, cells: &[String]| format!("{name},{}\n", cells.join(","));
            file.extend(line("", network.names(Side::Col)).bytes());
            for (row, name) in DMatrix::from(&adj).row_iter().zip(network.names(Side::Row)) {
                let cells: Vec<_> = row.iter().map(f64::to_string).collect();
                file.extend(line(name, &cells).bytes());
            }
        }
    }
    bencher
        .counter(BytesCount::new(file.len()))
        .bench(|| io::Reader::new().read(&file[..]).unwrap());
}

fn main() {
    divan::main();
}
