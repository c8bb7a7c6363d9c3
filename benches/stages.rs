//! Each stage on its own: `cargo bench --bench stages`.

mod common;

use std::sync::LazyLock;

use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::nalgebra::DMatrix;
use biscore::nalgebra_sparse::CsrMatrix;
use biscore::{BiSc, BiScore, Clusterer, KMeans, NamedNetwork, Side, io};
use criterion::{Criterion, SamplingMode, Throughput};

fn stages(criterion: &mut Criterion) {
    let large = HeavyTailed::new((200_000, 100_000), (8, 8)).mean_degree(50.0).tail(4.0);
    stages_of(criterion, "paper", &Setting::paper()[5].model(1));
    stages_of(criterion, "large", &large.model(1).unwrap());
}

fn stages_of(criterion: &mut Criterion, workload: &str, model: &Dcbm) {
    // A stage that is filtered out must not cost the time to prepare it.
    let (adj, (k, l)) = (LazyLock::new(|| model.sample(1)), model.b().shape());
    let plain = LazyLock::new(|| BiScore::new(k, l).fit(&*adj).unwrap());
    let mut group = criterion.benchmark_group(workload);
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.bench_function("sampler", |b| b.iter(|| model.sample(1)));
    group.bench_function("products", |b| {
        b.iter_custom(|repeats| common::time_products(&*adj, repeats).unwrap());
    });
    group.bench_function("svd", |b| b.iter(|| BiSc::new(k, l).embed(&*adj).unwrap()));
    group.bench_function("k-means", |b| {
        let points = plain.cols().points();
        b.iter(|| KMeans::new().cluster(points, l, 0).unwrap());
    });
    group.bench_function("refined fit", |b| {
        b.iter(|| BiScore::new(k, l).refined().fit(&*adj).unwrap());
    });
    group.bench_function("tree", |b| b.iter(|| BiScore::hierarchy().fit(&*adj).unwrap()));
    group.finish();
}

fn journals(criterion: &mut Criterion) {
    let table = io::read("examples/data/top10_references.csv").unwrap();
    criterion.bench_function("journals", |b| b.iter(|| BiScore::new(4, 5).fit(&table).unwrap()));
}

fn readers(criterion: &mut Criterion) {
    let adj = Setting::paper()[5].model(1).sample(1);
    let mut group = criterion.benchmark_group("read");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for format in ["matrix market", "edge list", "table"] {
        let file = written(&adj, format);
        group.throughput(Throughput::Bytes(file.len() as u64));
        group.bench_function(format, |b| b.iter(|| io::Reader::new().read(&file[..]).unwrap()));
    }
    group.finish();
}

fn written(adj: &CsrMatrix<f64>, format: &str) -> Vec<u8> {
    let names = |prefix, count| (0..count).map(move |node| format!("{prefix} {node}"));
    let network =
        NamedNetwork::new(adj, names("row", adj.nrows()), names("column", adj.ncols())).unwrap();
    let mut file = Vec::new();
    match format {
        "matrix market" => io::write_matrix_market(&mut file, &network).unwrap(),
        "edge list" => io::write_edge_list(&mut file, &network).unwrap(),
        _ => {
            let line = |name: &str, cells: &[String]| format!("{name},{}\n", cells.join(","));
            file.extend(line("", network.names(Side::Col)).bytes());
            for (row, name) in DMatrix::from(adj).row_iter().zip(network.names(Side::Row)) {
                let cells: Vec<_> = row.iter().map(f64::to_string).collect();
                file.extend(line(name, &cells).bytes());
            }
        }
    }
    file
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    stages(&mut criterion);
    journals(&mut criterion);
    readers(&mut criterion);
    criterion.final_summary();
}
