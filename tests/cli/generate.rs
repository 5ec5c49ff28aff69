//! Tests of `graybit generate`, and of `graybit demo`, which runs on a generated table.

use crate::sandbox::Sandbox;
use arrow::array::AsArray;
use arrow::datatypes::{Float32Type, Int32Type};
use parquet::file::metadata::ParquetMetaDataReader;

#[test]
fn every_shape_says_that_it_is_synthetic() {
    let sandbox = Sandbox::empty();
    for (shape, columns) in
        [("hep", 12), ("landsat", 58), ("histo", 64), ("stock", 1080), ("uni", 100)]
    {
        let ran = sandbox.run(&format!("generate {shape} --rows 30 --seed 5 --output t.parquet"));
        assert!(ran.stderr.contains("30 rows of synthetic data"), "{ran:?}");
        let table = sandbox.read_parquet("t.parquet");
        assert_eq!((table.num_rows(), table.num_columns()), (30, columns));

        let file = std::fs::File::open(sandbox.path("t.parquet")).unwrap();
        let footer = ParquetMetaDataReader::new().parse_and_finish(&file).unwrap();
        let entries = footer.file_metadata().key_value_metadata().unwrap();
        let notice = entries.iter().find(|entry| entry.key == "graybit.synthetic").unwrap();
        assert!(notice.value.as_ref().unwrap().contains(&format!("{shape} --rows 30 --seed 5")));
    }
}

#[test]
fn a_seed_gives_the_same_file_again() {
    let sandbox = Sandbox::empty();
    let [first, again, other] = [1, 1, 2].map(|seed| {
        sandbox.ok(&format!("generate hep --rows 100 --seed {seed} --output t.parquet"));
        sandbox.read("t.parquet")
    });
    assert!(first == again && first != other);
}

#[test]
fn events_hang_together() {
    let sandbox = Sandbox::empty();
    sandbox.ok("generate hep --rows 2000 --output t.parquet");
    let events = sandbox.read_parquet("t.parquet");
    let jets = events["njets"].as_primitive::<Int32Type>().values();
    let [ht, mass] = ["ht", "mass"].map(|name| events[name].as_primitive::<Float32Type>().values());
    assert!(jets.iter().zip(ht).all(|(&jets, &ht)| ht >= 30.0 * jets as f32));
    let near = |centre: f32| mass.iter().filter(|&&mass| (mass - centre).abs() < 5.0).count();
    assert!(near(91.0) > 3 * near(75.0));
}

#[test]
fn the_demo_compares_its_answers_and_cleans_up() {
    let sandbox = Sandbox::empty();
    let text = sandbox.ok("demo --rows 3000");
    assert!(text.contains("3,000 synthetic") && text.contains("The index takes"), "{text}");
    assert!(text.contains("agree on every count") && text.matches('×').count() == 6, "{text}");
    assert!(sandbox.listing().is_empty());
}

#[cfg(unix)]
#[test]
fn an_interrupted_demo_cleans_up_and_dies_of_its_signal() {
    use std::os::unix::process::ExitStatusExt;
    for signal in [2, 15] {
        let sandbox = Sandbox::empty();
        let mut demo = sandbox.command("demo --rows 20_000_000 --quiet").spawn().unwrap();
        let has_files = |name: &String| sandbox.path(name).read_dir().unwrap().next().is_some();
        while !sandbox.listing().iter().any(has_files) {
            assert_eq!(demo.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let kill = format!("kill -{signal} {}", demo.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let ended = demo.wait_with_output().unwrap();
        assert_eq!((ended.status.signal(), &*ended.stderr), (Some(signal), &b""[..]));
        assert!(sandbox.listing().is_empty());
    }
}
