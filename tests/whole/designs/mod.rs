//! Factors, replicates, priors and the K best subsets, as users meet them.

mod enumeration;
mod factors;
mod options;
mod priors;
mod sharing;
mod textbook;

use serde_json::Value;

use crate::cluster::rig::Rig;

/// A scratch folder with the 2³ factorial as `cube.csv`, and three points of a line as `line.csv`.
fn rig() -> Rig {
    let rig = Rig::new();
    let run =
        |i: usize| format!("{},{},{}\n", [150, 200][i & 1], [1.5, 2.5][i >> 1 & 1], ["rye", "wheat"][i >> 2]);
    rig.write("cube.csv", "heat,salt,flour\n".to_owned() + &(0..8).map(run).collect::<String>());
    rig.write("line.csv", "site,one,x\nleft,1,-1\nmiddle,1,0\nright,1,1\n");
    rig
}

fn subsets(result: &Value) -> Vec<Vec<u64>> {
    let subset = |entry: &Value| serde_json::from_value(entry["subset"].clone()).unwrap();
    result["alternatives"].as_array().unwrap().iter().map(subset).collect()
}
