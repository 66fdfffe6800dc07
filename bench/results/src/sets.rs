//! The public data sets.

use std::path::{Path, PathBuf};

pub struct Set {
    pub name: &'static str,
    pub path: PathBuf,
    /// The flags that name its targets, and give it a ridge if it has about as many features as rows.
    pub flags: String,
    /// The aRRMSE of 100 bagged trees for each target, from Table 2 of arXiv:1211.6581v4.
    pub trees: Option<f64>,
}

const MULAN: [(&str, usize, Option<f64>); 14] = [
    ("andro", 6, None),
    ("atp1d", 6, Some(0.374)),
    ("atp7d", 6, Some(0.525)),
    ("edm", 2, Some(0.742)),
    ("enb", 2, None),
    ("oes10", 16, Some(0.420)),
    ("oes97", 16, Some(0.525)),
    ("rf1", 8, Some(0.696)),
    ("scm20d", 16, Some(0.777)),
    ("scpf", 3, None),
    ("sf1", 3, Some(1.135)),
    ("sf2", 3, Some(1.149)),
    ("slump", 3, None),
    ("wq", 14, Some(0.908)),
];
pub const WIDE: [&str; 5] = ["andro", "atp1d", "atp7d", "oes10", "oes97"];

pub fn found_in(folder: &Path) -> Vec<Set> {
    let housing =
        [("Boston", "boston_housing.data", "last:1"), ("California", "california_housing.csv", "median_house_value")];
    let housing = housing.map(|(name, file, target)| Set {
        name,
        path: folder.join("as-saved").join(file),
        flags: format!("--targets {target}"),
        trees: None,
    });
    let mulan = MULAN.map(|(name, targets, trees)| Set {
        name,
        path: folder.join(format!("mulan/{name}.arff")),
        flags: format!("--targets last:{targets}{}", if WIDE.contains(&name) { " --ridge 1" } else { "" }),
        trees,
    });
    housing.into_iter().chain(mulan).filter(|set| set.path.is_file()).collect()
}
