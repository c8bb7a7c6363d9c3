//! Each test starts itself again under `mpirun`, with 1, 2 and 3 ranks that share memory.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::Command;

use biscore::dcbm::HeavyTailed;
use biscore::io::{self, Reader};
use biscore::metrics::adjusted_rand_index;
use biscore::nalgebra_sparse::CsrMatrix;
use biscore::{BiScore, Error, Fit, Result, Side, Stage, Team};
use biscore_mpi::World;

fn is_rank() -> bool {
    std::env::var_os("OMPI_COMM_WORLD_SIZE").is_some()
}

/// Runs the current test under `mpirun`. Gives whether the job succeeded, and all that it printed.
fn launch(ranks: usize, seconds: usize) -> (bool, String) {
    // The time limit turns a hang into a failure.
    let output = Command::new("mpirun")
        .args("--allow-run-as-root --oversubscribe --bind-to none".split(' '))
        .args("--mca btl self,vader --mca mpi_yield_when_idle 1".split(' '))
        .args(["--timeout", &seconds.to_string(), "-n", &ranks.to_string()])
        .arg(std::env::current_exe().unwrap())
        .args(["--nocapture", "--exact", std::thread::current().name().unwrap()])
        .output()
        .expect("mpirun should be installed");
    let printed = [output.stdout, output.stderr].concat();
    (output.status.success(), String::from_utf8_lossy(&printed).into_owned())
}

fn on_ranks(body: impl Fn(&World)) {
    if is_rank() {
        return body(&World::start().unwrap());
    }
    for ranks in 1..=3 {
        let (succeeded, printed) = launch(ranks, 600);
        assert!(succeeded, "with {ranks} ranks:\n{printed}");
        assert_eq!(printed.matches("1 passed").count(), ranks, "{printed}");
    }
}

fn network() -> CsrMatrix<f64> {
    HeavyTailed::new((3000, 2000), (4, 4)).mean_degree(40.0).model(1).unwrap().sample(1)
}

fn share(whole: &CsrMatrix<f64>, world: &World) -> CsrMatrix<f64> {
    whole.filter(|row, col, _| (row + col) % world.size() == world.process())
}

fn is_last(world: &World) -> bool {
    world.process() + 1 == world.size()
}

/// Every rank has this text.
#[track_caller]
fn assert_same(world: &World, text: &str) {
    for other in world.exchange(vec![text.into(); world.size()]).unwrap() {
        assert_eq!(String::from_utf8(other).unwrap(), text);
    }
}

#[track_caller]
fn assert_agrees(world: &World, fit: &Fit, alone: &Fit) {
    assert_same(world, &format!("{:?}", Side::BOTH.map(|side| fit.side(side).labels())));
    for side in Side::BOTH {
        let index =
            adjusted_rand_index(alone.side(side).labels(), fit.side(side).labels()).unwrap();
        assert!(index >= 0.999, "the {side}s agree at {index}");
    }
}

#[track_caller]
fn assert_all_fail<T: std::fmt::Debug>(world: &World, result: Result<T>, part: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(part), "{part:?} should be in: {message}");
    assert_same(world, &message);
}

/// Rank 0 writes it, and all wait for that.
fn file(world: &World, name: &str, text: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    if world.process() == 0 {
        std::fs::write(&path, text).unwrap();
    }
    assert_same(world, name);
    path
}

/// Some megabytes, so that it is cut.
fn edge_list() -> Vec<String> {
    let model = HeavyTailed::new((12_000, 8000), (4, 4)).mean_degree(50.0).model(2).unwrap();
    let line = |(row, col, weight)| format!("document {row},word {col},{weight}\n");
    model.sample(2).triplet_iter().map(line).collect()
}

#[test]
fn messages_of_any_length_arrive_whole() {
    on_ranks(|world| {
        let message = |from: usize, to: usize| -> Vec<u8> {
            (0..[0, 5, 20_000_001][(from + 2 * to) % 3])
                .map(|at| ((at + from) % 251) as u8)
                .collect()
        };
        let ranks = || 0..world.size();
        let incoming = world.exchange(ranks().map(|to| message(world.process(), to)).collect());
        assert!(
            incoming.unwrap().into_iter().eq(ranks().map(|from| message(from, world.process())))
        );
    });
}

#[test]
fn plain_refined_and_the_tree_agree_with_one_process() {
    on_ranks(|world| {
        let whole = network();
        let own = share(&whole, world);
        for method in [BiScore::new(4, 4), BiScore::new(4, 4).refined()] {
            let alone = method.fit(&whole).unwrap();
            assert_agrees(world, &method.across(world.clone()).fit(&own).unwrap(), &alone);
        }
        let tree = BiScore::hierarchy().across(world.clone()).fit(&own).unwrap();
        assert_agrees(world, tree.main(), BiScore::hierarchy().fit(&whole).unwrap().main());
    });
}

#[test]
fn a_rank_may_have_no_edges() {
    on_ranks(|world| {
        let (whole, method) = (network(), BiScore::new(4, 4).refined());
        let (alone, across) = (method.fit(&whole).unwrap(), method.across(world.clone()));
        assert_agrees(world, &across.fit(&whole.filter(|_, _, _| is_last(world))).unwrap(), &alone);
        assert!(matches!(across.fit(&whole.filter(|_, _, _| false)), Err(Error::Empty { .. })));
    });
}

#[test]
fn each_rank_reads_its_part_of_a_file_or_of_several() {
    on_ranks(|world| {
        let lines = edge_list();
        let text = |lines: &[String]| format!("source,target,weight\n{}", lines.concat());
        let whole = file(world, "whole.csv", &text(&lines));
        let (early, late) = lines.split_at(1000);
        let pair = [file(world, "early.csv", &text(early)), file(world, "late.csv", &text(late))];
        let alone = BiScore::new(4, 4).fit(&io::read(&whole).unwrap()).unwrap();
        for files in [&[whole][..], &pair] {
            let own = Reader::new().stream_across(world.clone(), files).unwrap();
            let fit = BiScore::new(4, 4).across(world.clone()).fit(&own).unwrap();
            assert_agrees(world, &fit, &alone);
            assert_eq!(fit.cols().names(), alone.cols().names());
            let edges = own.totals().unwrap().0 as usize;
            assert!(edges > 0 && (edges < lines.len() || world.size() == 1));
        }
    });
}

#[test]
fn bad_input_on_one_rank_is_the_error_of_all() {
    on_ranks(|world| {
        let mut own = share(&network(), world);
        if is_last(world) {
            own.values_mut()[7] = f64::NAN;
        }
        assert_all_fail(world, BiScore::new(4, 4).across(world.clone()).fit(&own), "weight NaN");

        let mut lines = edge_list();
        let bad = lines.len() - 10;
        lines[bad] = "document 1,word 1,many\n".to_owned();
        let path = file(world, "bad.csv", &format!("source,target,weight\n{}", lines.concat()));
        let opened = Reader::new().stream_across(world.clone(), [path]);
        assert_all_fail(world, opened, &format!("line {}", bad + 2));
    });
}

#[test]
fn ranks_that_disagree_all_fail_and_can_go_on() {
    on_ranks(|world| {
        let (own, odd) = (share(&network(), world), usize::from(is_last(world)));
        let method = |k| BiScore::new(k, 4).across(world.clone());
        if world.size() > 1 {
            assert_all_fail(world, method(4 + odd).fit(&own), "disagree on K and L");
            assert_all_fail(world, method(4).seed(odd as u64).fit(&own), "disagree on `seed`");
            let other = CsrMatrix::<f64>::zeros(3000 + odd, 2000);
            assert_all_fail(world, method(4).fit(&other), "disagree on the shape");
        }
        assert_eq!(method(4).fit(&own).unwrap().rows().community_count(), 4);
    });
}

#[test]
fn one_rank_cancels_all() {
    on_ranks(|world| {
        let (own, cancels) = (share(&network(), world), is_last(world));
        for stage in [Stage::Embedding, Stage::Clustering, Stage::Refining] {
            let method =
                BiScore::new(4, 4).refined().across(world.clone()).on_progress(move |progress| {
                    if cancels && progress.stage() == stage {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                });
            assert!(matches!(method.fit(&own), Err(Error::Cancelled)));
        }
    });
}

#[test]
fn another_thread_is_refused() {
    on_ranks(|world| {
        let method = BiScore::new(4, 4).across(world.clone());
        let result = std::thread::spawn(move || method.fit(&network())).join().unwrap();
        assert!(result.unwrap_err().to_string().contains("only on its own thread"));
    });
}

#[test]
fn a_rank_that_fails_outside_a_fit_ends_the_job() {
    let program = || -> Result<Fit> {
        let world = World::start()?;
        if is_last(&world) {
            io::read("there is no such file.csv")?;
        }
        let fit = BiScore::new(4, 4).across(world.clone()).fit(&network());
        fit.inspect_err(|error| println!("{error}"))
    };
    if is_rank() {
        std::process::exit(program().is_err().into());
    }
    let (succeeded, printed) = launch(3, 60);
    assert!(!succeeded && printed.contains("rank 2 has ended before the others"), "{printed}");
}

#[test]
fn mpi_without_threads_is_refused() {
    if is_rank() {
        let _universe = mpi::initialize_with_threading(mpi::Threading::Single).unwrap();
        return assert!(World::start().unwrap_err().to_string().contains("only one thread"));
    }
    let (succeeded, printed) = launch(1, 60);
    assert!(succeeded && printed.contains("1 passed"), "{printed}");
}
