//! The groups of flags that several commands share.

use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Columns")]
pub struct ColumnArgs {
    /// The columns to predict: a,b or last:N or first:N [default: last:1]
    #[arg(long, value_name = "COLUMNS")]
    pub targets: Option<String>,
    /// Columns to leave out: a,b
    #[arg(long, value_name = "COLUMNS")]
    pub drop: Vec<String>,
    /// Columns to take as categories, whatever their cells look like: a,b
    #[arg(long, value_name = "COLUMNS")]
    pub categorical: Vec<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Training")]
pub struct TrainingArgs {
    /// What is fitted to what [default: improved]
    #[arg(long)]
    pub algorithm: Option<String>,
    /// How the weights are found [default: doubling; nag for lffr]
    #[arg(long)]
    pub optimizer: Option<String>,
    /// Steps of sfh or nag [default: 30] or of fh [default: 8], or rounds of doubling [default: as many as the table needs]
    #[arg(long, value_name = "K")]
    pub iterations: Option<usize>,
    /// The factor on each step [default: 1]
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    pub learning_rate: Option<f64>,
    /// The penalty on squared weights, as scikit-learn's alpha on the scaled features [default: 0]
    #[arg(long, value_name = "L", allow_negative_numbers = true)]
    pub ridge: Option<f64>,
    /// The width of the band that `improved` squeezes targets into, between 0 and 1 [default: 0.5]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    pub gamma: Option<f64>,
    /// The polynomial that stands in for the sigmoid in `lffr` [default: wide; fine for fh]
    #[arg(long)]
    pub sigmoid: Option<String>,
    /// The most rows in one step of sfh or nag [default: all]
    #[arg(long, value_name = "B")]
    pub batch_size: Option<usize>,
    /// Go on from this model's weights, with its columns and scaling
    #[arg(long, value_name = "MODEL")]
    pub warm_start: Option<PathBuf>,
    /// Scale features to [0, 1] or to [-1, 1] [default: unit]
    #[arg(long, value_name = "RANGE")]
    pub feature_range: Option<String>,
    /// The same for the targets of `normalized` [default: unit]
    #[arg(long, value_name = "RANGE")]
    pub target_range: Option<String>,
    /// Seeds the shuffling of rows; it has no part in encryption [default: 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Encryption")]
pub struct ParamsArgs {
    /// A preset such as `paper`, or a TOML file [default: chosen for the job]
    #[arg(long, value_name = "PRESET|FILE.toml")]
    pub params: Option<String>,
    /// Accept parameters below 128-bit security
    #[arg(long)]
    pub allow_insecure: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading (all detected unless given)")]
pub struct ReadArgs {
    /// A spreadsheet's sheet, by name or by number from 1
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// One more word or number that marks a missing cell; may be repeated
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub missing: Vec<String>,
    /// A word that is a value, though it usually marks a missing cell, such as NA; may be repeated
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub not_missing: Vec<String>,
    /// The character between cells, or `tab`, or `space` for aligned columns
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    pub delimiter: Option<char>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<String>,
    /// The text's encoding, such as windows-1252
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The line that has the columns' names
    #[arg(long, value_name = "LINE")]
    pub header: Option<usize>,
    /// The table has no line of names
    #[arg(long, conflicts_with = "header")]
    pub no_header: bool,
    /// Leave this many lines at the top unread
    #[arg(long, value_name = "N")]
    pub skip: Option<usize>,
    /// No line that starts with this character is a row
    #[arg(long, value_name = "CHAR", value_parser = comment_sign, allow_hyphen_values = true)]
    pub comment: Option<char>,
    /// Take rows that hold the sums or means of others as data
    #[arg(long)]
    pub keep_totals: bool,
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        _ => text.parse().map_err(|_| "give one character, `tab` or `space`"),
    }
}

fn comment_sign(text: &str) -> Result<char, &'static str> {
    let sign = text.parse().ok().filter(|&sign: &char| !sign.is_whitespace() && sign != '"');
    sign.ok_or("give one character that is no space or quotation mark, such as '#'")
}
