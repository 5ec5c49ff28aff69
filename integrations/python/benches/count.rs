//! The Rust side of `overhead.py`. For each predicate on standard input, it prints one line: the
//! count, and then the nanoseconds that each of CALLS further calls took.

use std::error::Error;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, data, calls] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: count DATA CALLS".into());
    };
    let (table, calls) = (graybit::Table::open(data)?, calls.parse()?);
    for predicate in std::io::stdin().lines() {
        let predicate = predicate?;
        let mut line = table.count(&predicate)?.to_string();
        for _ in 0..calls {
            let start = Instant::now();
            table.count(&predicate)?;
            let elapsed = start.elapsed();
            line += &format!(" {}", elapsed.as_nanos());
        }
        println!("{line}");
    }
    Ok(())
}
