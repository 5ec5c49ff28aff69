//! Listings of random trees, against a model that looks only at the text of each path.

use super::list;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Names of folders, and whether each is hidden.
const FOLDERS: [(&str, bool); 5] =
    [("a", false), ("a b", false), ("_k=1", false), ("_temporary", true), (".a", true)];

/// Names of files, their content, and whether a folder's table has them.
const FILES: [(&str, &str, bool); 8] = [
    ("x.parquet", "", true),
    ("y.parquet.gzip", "", true),
    ("000_0", "PAR1", true),
    ("README", "text", false),
    ("x.bak", "PAR1", false),
    ("x.parquet.graybit", "", false),
    ("_x.parquet", "", false),
    (".x.parquet", "", false),
];

fn create(path: &Path, content: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// Fills `root`, and returns the path of each file from there.
fn random_tree(root: &Path, rng: &mut Pcg64) -> BTreeSet<String> {
    let mut tree = BTreeSet::new();
    for _ in 0..40 {
        let depth = rng.random_range(0..4);
        let mut parts: Vec<&str> = (0..depth).map(|_| FOLDERS.choose(rng).unwrap().0).collect();
        let (name, content, _) = FILES.choose(rng).unwrap();
        parts.push(name);
        create(&root.join(parts.join("/")), content);
        tree.insert(parts.join("/"));
    }
    tree
}

/// The model: whether a glob, which is empty for a plain folder, stands for the file at `path`.
fn matches(glob: &[&str], path: &[&str]) -> bool {
    let is_hidden_folder = |name| FOLDERS.contains(&(name, true));
    match (glob, path) {
        ([] | ["**"], [file]) => FILES.iter().any(|&(name, _, counts)| name == *file && counts),
        ([] | ["**"], [folder, below @ ..]) => !is_hidden_folder(folder) && matches(&[], below),
        (["**", rest @ ..], [first, below @ ..]) => {
            matches(rest, path)
                || !below.is_empty() && !is_hidden_folder(first) && matches(glob, below)
        }
        ([part, rest @ ..], [name, below @ ..]) => {
            let is_hidden = match below {
                [] => name.starts_with(['_', '.']),
                _ => is_hidden_folder(name),
            };
            let is_match = match part.split_once('*') {
                None => part == name,
                Some((start, end)) => {
                    name.starts_with(start)
                        && name.ends_with(end)
                        && !name.ends_with(".graybit")
                        && (!is_hidden || !start.is_empty())
                }
            };
            is_match && if below.is_empty() { rest.is_empty() } else { matches(rest, below) }
        }
        (_, []) => false,
    }
}

#[test]
fn a_folder_or_a_glob_gives_the_models_files_in_path_order() {
    let globs = [
        "",
        "*",
        "**",
        "_*",
        "*/*.parquet",
        "*/x.bak",
        "**/*.parquet",
        "**/a",
        "a/**/_*",
        "*/_temporary/*",
        "**/a*/**/x*",
    ];
    let mut found_in_all = 0;
    for seed in 0..12 {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("d");
        let tree = random_tree(&root, &mut Pcg64::seed_from_u64(seed));
        for glob in globs {
            let parts: Vec<&str> = glob.split_terminator('/').collect();
            let wanted =
                tree.iter().filter(|path| matches(&parts, &Vec::from_iter(path.split('/'))));
            let wanted: Vec<PathBuf> = wanted.map(|path| root.join(path)).collect();
            // An input that stands for no file is an error.
            let found = list(&[root.join(glob)], None).ok().map(|listing| {
                Vec::from_iter(listing.locations.into_iter().map(|location| location.data))
            });
            found_in_all += wanted.len();
            assert_eq!(found, (!wanted.is_empty()).then_some(wanted), "seed {seed}, `{glob}`");
        }
    }
    assert!(found_in_all > 300, "{found_in_all}");
}

#[test]
fn an_index_lies_beside_its_input_unless_a_folder_above_has_one_or_the_user_says_where() {
    let folder = tempfile::tempdir().unwrap();
    let at = |path: &str| folder.path().join(path);
    create(&at("d/k=1/x.parquet"), "");
    let check = |input: &str, chosen: Option<&str>, index: &str, fallback: Option<&str>| {
        let listing = list(&[at(input)], chosen.map(at).as_deref()).unwrap();
        let [location] = &listing.locations[..] else { panic!("{listing:?}") };
        assert_eq!((&location.index, &location.fallback), (&at(index), &fallback.map(at)));
    };
    let beside = "d/k=1/x.parquet.graybit";
    check("d/k=1/x.parquet", None, beside, None);
    check("d/k=1", None, "d/k=1.graybit/x.parquet.graybit", Some(beside));
    check("d/*/*.parquet", None, "d.graybit/k=1/x.parquet.graybit", Some(beside));

    fs::create_dir(at("d.graybit")).unwrap();
    for input in ["d", "d/k=1", "d/k=1/x.parquet", "d/k=1/*"] {
        check(input, None, "d.graybit/k=1/x.parquet.graybit", Some(beside));
    }
    check("d/k=1/x.parquet", Some("mine"), "mine", None);
    check("d/k=1/x.parquet", Some("mine/"), "mine/x.parquet.graybit", None);
    check("d", Some("mine"), "mine/k=1/x.parquet.graybit", None);
}
