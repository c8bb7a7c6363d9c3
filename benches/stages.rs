//! Each stage on its own: `cargo bench --bench stages`.
#![allow(missing_docs, reason = "criterion's macros make public functions")]

mod common;

use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::nalgebra::DMatrix;
use biscore::{BiSc, BiScore, Clusterer, KMeans, NamedNetwork, Side, io};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn models() -> [(&'static str, Dcbm); 2] {
    let large = HeavyTailed::new((200_000, 100_000), (8, 8)).mean_degree(50.0).tail(4.0);
    [("paper", Setting::paper()[5].model(1)), ("large", large.model(1).unwrap())]
}

fn stages(criterion: &mut Criterion) {
    for (name, model) in models() {
        let (adj, (k, l)) = (model.sample(1), model.b().shape());
        let points = BiScore::new(k, l).fit(&adj).unwrap().cols().points().clone();
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10).throughput(Throughput::Elements(adj.nnz() as u64));
        group.bench_function("sampler", |bench| bench.iter(|| model.sample(1)));
        group
            .bench_function("svd", |bench| bench.iter(|| BiSc::new(1, 1).rank(k.min(l)).fit(&adj)));
        group
            .bench_function("k-means", |bench| bench.iter(|| KMeans::new().cluster(&points, l, 0)));
        group.bench_function("fit", |bench| bench.iter(|| BiScore::new(k, l).fit(&adj)));
        group.bench_function("refined", |bench| {
            bench.iter(|| BiScore::new(k, l).refined().fit(&adj))
        });
        group.bench_function("products", |bench| {
            bench.iter_custom(|repeats| common::time_products(&adj, repeats).unwrap());
        });
    }
}

fn small(criterion: &mut Criterion) {
    let table = io::read("examples/data/top10_references.csv").unwrap();
    criterion.bench_function("journals/fit", |bench| bench.iter(|| BiScore::new(4, 5).fit(&table)));
}

fn readers(criterion: &mut Criterion) {
    let adj = Setting::paper()[5].model(1).sample(1);
    let names = |prefix, count| (0..count).map(move |node| format!("{prefix} {node}"));
    let network =
        NamedNetwork::new(&adj, names("row", adj.nrows()), names("column", adj.ncols())).unwrap();
    let (mut market, mut edges) = (Vec::new(), Vec::new());
    io::write_matrix_market(&mut market, &network).unwrap();
    io::write_edge_list(&mut edges, &network).unwrap();
    let line = |name: &str, cells: Vec<String>| format!("{name},{}\n", cells.join(","));
    let dense = DMatrix::from(&adj);
    let rows = dense
        .row_iter()
        .zip(network.names(Side::Row))
        .map(|(row, name)| line(name, row.iter().map(f64::to_string).collect()));
    let table = rows.fold(line("", network.names(Side::Col).to_vec()), |table, row| table + &row);

    let mut group = criterion.benchmark_group("read");
    for (name, file) in
        [("matrix market", market), ("edge list", edges), ("table", table.into_bytes())]
    {
        group.sample_size(10).throughput(Throughput::Bytes(file.len() as u64));
        group.bench_function(name, |bench| {
            bench.iter(|| io::Reader::new().read(&file[..]).unwrap())
        });
    }
}

criterion_group!(benches, stages, small, readers);
criterion_main!(benches);
