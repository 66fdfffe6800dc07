//! How unlikely it is that a true row would agree with a statistic of a group as well as this row does.

use super::{
    labels::Label,
    statistics::{Family, Statistic, Tally},
};

/// What the rounding of doubles can do to a sum, as a share of it.
const ROUNDING: f64 = 1e-9;
/// A total of unrounded numbers may miss the sum of the rounded ones, but by no more than this share.
const LARGEST_MISS: f64 = 0.005;
/// No single column is trusted further, since real numbers are less random than they look.
const MOST_BITS: f64 = 16.0;
/// How many numbers of a group show the steps that they go in.
const SAMPLE: usize = 64;
/// How many cells of a column show how common a number is.
const SPREAD_SAMPLE: usize = 256;

/// Rows that a total may sum up.
#[derive(Clone)]
pub(super) struct Group {
    pub rows: Vec<usize>,
    /// One for each column of numbers.
    pub tallies: Vec<Tally>,
}

impl Group {
    pub fn new(columns: usize) -> Self {
        Self { rows: Vec::new(), tallies: vec![Tally::EMPTY; columns] }
    }

    pub fn add(&mut self, numbers: &[&[f64]], row: usize) {
        self.rows.push(row);
        self.tallies.iter_mut().zip(numbers).for_each(|(tally, values)| tally.add(values[row]));
    }

    /// A quick test that nearly all true rows fail: half of the row's numbers near the sums, or all near the means.
    pub fn may_be_summed_up_by(&self, numbers: &[&[f64]], row: usize) -> bool {
        let (mut filled, mut sums, mut means) = (0, 0, 0);
        for (tally, value) in self.tallies.iter().zip(numbers).map(|(tally, values)| (tally, values[row])) {
            filled += usize::from(!value.is_nan());
            sums += usize::from((value - tally.sum).abs() <= LARGEST_MISS * value.abs());
            means +=
                usize::from((value * tally.count - tally.sum).abs() <= (0.1 * tally.range()).min(0.5) * tally.count);
        }
        self.rows.len() > 1 && filled > 0 && (2 * sums >= filled || means == filled)
    }
}

/// A row that is on trial.
#[derive(Clone, Copy)]
pub(super) struct Suspect<'a> {
    pub numbers: &'a [&'a [f64]],
    pub row: usize,
    pub label: Label,
    pub named: Option<Family>,
    /// Whether a blank line sets it off, in a table that has few.
    pub is_apart: bool,
    /// Whether it is among the last few rows. Only those are worth sorting a large group for.
    pub is_near_the_end: bool,
}

/// The statistic that a row agrees with, and the evidence.
#[derive(Debug, Clone, Copy)]
pub(super) struct Agreement {
    pub statistic: Statistic,
    /// From the numbers, the label and the layout.
    pub bits: f64,
    /// Whether the label would be odd in a true row.
    pub stands_out: bool,
    /// The rows of the group.
    pub rows: usize,
}

/// The place of the last digit of `value`: 0.01 for 3.25, and 1 for any whole number.
fn last_place(value: f64) -> f64 {
    let is_whole = |scaled: f64| (scaled - scaled.round()).abs() <= 1e-12 * scaled.abs();
    let decimals = (0..12).find(|&decimals| is_whole(value * 10_f64.powi(decimals))).unwrap_or(12);
    10_f64.powi(-decimals)
}

/// The largest step that all of `values` are multiples of: 10 for 20, 30 and 70.
fn common_step(values: impl Iterator<Item = f64>, place: f64) -> f64 {
    let divisor = |mut a: u64, mut b: u64| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    place * values.map(|value| (value / place).abs().round() as u64).fold(0, divisor).max(1) as f64
}

/// One column's share in the evidence.
struct Match {
    bits: f64,
    /// What it adds even if another column is a multiple of this one.
    own_bits: f64,
    /// The same for two columns of which one follows from the other.
    signature: f64,
}

impl Suspect<'_> {
    /// The statistic of `group` that the row agrees with best. Only `any_statistic` goes beyond sums and means.
    pub fn best_agreement(self, group: &Group, any_statistic: bool) -> Option<Agreement> {
        let tried = if any_statistic { &Statistic::ALL[..] } else { &Statistic::ALL[..2] };
        tried.iter().filter_map(|&statistic| self.agreement(group, statistic)).max_by(|a, b| a.bits.total_cmp(&b.bits))
    }

    fn agreement(self, group: &Group, statistic: Statistic) -> Option<Agreement> {
        let is_sum = statistic == Statistic::Sum;
        let is_named = self.named == Some(statistic.family());
        let label_bits: f64 = match self.label {
            _ if is_named => 8.0,
            Label::Foreign if statistic.is_commonplace() => 4.0,
            Label::Foreign => 6.0,
            Label::Unusual => 4.0,
            Label::Plain => 0.0,
            // A row without a name that equals the means is more likely the centre of an experiment's design.
            Label::Absent | Label::Serial if is_sum || self.is_apart => 0.0,
            Label::Category if is_sum && self.numbers.len() > 1 && group.rows.len() > 2 => -6.0,
            Label::Absent | Label::Serial | Label::Category => -14.0,
        };
        let stands_out = is_named || self.label == Label::Foreign;
        let rows = group.rows.len();
        if rows
            < if is_named && is_sum {
                1
            } else if is_sum || is_named {
                2
            } else {
                3
            }
        {
            return None;
        }

        // A row of sums may have rates and means as well. Another statistic may skip only the odd column.
        let columns = self.numbers.len();
        let most_misses = if is_sum {
            columns
        } else if stands_out {
            columns / 3
        } else {
            columns / 5
        };
        let (mut matches, mut misses, mut blanks) = (Vec::<Match>::new(), 0, 0);
        let mut penalty = 0.0;
        for (values, tally) in self.numbers.iter().zip(&group.tallies).filter(|(_, tally)| tally.count > 0.0) {
            let value = values[self.row];
            if value.is_nan() {
                blanks += usize::from(tally.count == rows as f64);
            } else if let Some(found) = self.matches(values, group, tally, statistic) {
                matches.push(found);
            } else if !(is_sum && tally.range() == 0.0 && value == tally.min) {
                misses += 1;
                penalty += if (tally.min..=tally.max).contains(&value) { 1.0 } else { 3.0 };
            }
            if misses > most_misses {
                return None;
            }
        }
        matches.retain(|found| found.bits > 0.0);
        // The usual table of statistics has one count among rates, whose weighted means lie within their ranges.
        let is_among_rates = is_sum && rows > 3 && matches.len() == 1 && penalty == misses as f64 && self.is_last();
        let penalty = if is_among_rates { penalty.min(2.0) } else { penalty };
        let is_enough = match matches.len() {
            0 => false,
            _ if stands_out || is_among_rates => true,
            1 => misses == 0 && (is_sum || columns == 1),
            count => count >= misses,
        };
        if !is_enough {
            return None;
        }

        matches.sort_by(|a, b| a.signature.total_cmp(&b.signature));
        let are_tied = |a: &Match, b: &Match| (a.signature - b.signature).abs() <= 0.003 * a.signature.abs();
        let independent =
            matches.chunk_by(are_tied).map(|tied| tied.iter().map(|found| found.bits).fold(0.0, f64::max));
        let sum = independent.sum::<f64>() + matches.iter().map(|found| found.own_bits).sum::<f64>();
        // The name of a sum excuses columns that cannot be added up.
        let arithmetic =
            if is_named && is_sum { (sum - penalty).max(sum / (1 + misses) as f64 - 2.0) } else { sum - penalty };
        // A true row may repeat the least or the middle one, and then agrees in every column at once.
        let is_repeat = statistic.is_commonplace() && (statistic == Statistic::Count || self.repeats_a_row_of(group));
        let arithmetic = if is_repeat { arithmetic.min(2.0) } else { arithmetic };
        // One column can agree by luck, so with no help from the label or the layout it earns only a note.
        let arithmetic = if is_among_rates && misses > 0 && !stands_out { arithmetic.min(5.0) } else { arithmetic };
        // With 14 other statistics to choose from, luck has that many chances. What is left lets the row join a block.
        let arithmetic =
            if statistic.family() == Family::Other && !is_named { (arithmetic - 4.0).max(0.25) } else { arithmetic };
        let layout_bits = 3.0 * f64::from(self.is_apart) + 2.0 * f64::from(is_sum && blanks > 0);
        Some(Agreement { statistic, bits: arithmetic + label_bits + layout_bits, stands_out, rows })
    }

    /// Whether it is the table's last row.
    fn is_last(self) -> bool {
        self.row + 1 == self.numbers[0].len()
    }

    /// The evidence of one column, if the row's number is the group's `statistic`.
    fn matches(self, values: &[f64], group: &Group, tally: &Tally, statistic: Statistic) -> Option<Match> {
        let value = values[self.row];
        let members = || group.rows.iter().map(|&row| values[row]).filter(|value| !value.is_nan());
        let slack = ROUNDING * value.abs().max(tally.largest_size());
        let members_for = |share: f64| {
            let is_affordable =
                (tally.min..=tally.max).contains(&value) && (self.is_near_the_end || group.rows.len() <= 200);
            let reach = last_place(value) + slack;
            let cells = group.rows.iter().map(|&row| values[row]);
            (is_affordable && tally.may_have_quantile(share, value - reach..=value + reach, cells))
                .then(|| members().collect())
        };
        let expected = tally.statistic(statistic, members_for)?;
        let miss = (value - expected).abs();
        let widest = match statistic {
            Statistic::Sum => LARGEST_MISS * value.abs(),
            Statistic::Min | Statistic::Max | Statistic::Range | Statistic::Count => 0.0,
            Statistic::Mean | Statistic::Quantile(_) => 0.1 * tally.range(),
            _ => 0.1 * value.abs(),
        };
        if miss.is_nan() || miss > widest + slack {
            return None;
        }
        let sample: Vec<f64> =
            group.rows.iter().take(SAMPLE).map(|&row| values[row]).filter(|value| !value.is_nan()).collect();
        let own_place = last_place(value);
        let place = sample.iter().map(|&member| last_place(member)).fold(own_place, f64::min);
        let deviation = tally.variance().sqrt();

        let found = if statistic == Statistic::Sum {
            let tolerance = (0.5 * own_place + 0.5 * place * tally.count.sqrt()).min(widest);
            let step = if miss <= slack { common_step(sample.iter().copied(), place) } else { 2.0 * tolerance };
            // In 1, 2, 4, 8 each number is about the sum of those before it. So it is where only one is not zero.
            let doubles = tally.count > 2.0 && (2.0 * tally.last - tally.sum).abs() <= tolerance + slack;
            let is_trivial = tally.count > 1.0 && (doubles || value.abs() == tally.largest_size());
            let excess =
                if tally.count > 2.0 { (value.abs() / tally.largest_size()).log2().clamp(0.0, 4.0) } else { 0.0 };
            let bits = if is_trivial { 0.0 } else { (value.abs() / step).log2().max(0.5) + 2.0 * excess };
            (miss <= tolerance + slack).then_some(Match {
                bits: if value == 0.0 { 0.0 } else { bits },
                own_bits: 0.0,
                signature: deviation / tally.mean().abs(),
            })
        } else {
            let step_of = |more: Option<f64>| {
                common_step(sample.iter().copied().chain(more).map(|member| member - tally.min), place)
            };
            let step = if miss <= slack { step_of(Some(value)) } else { own_place };
            // 3.5 is odd among whole numbers. Among only two, such as -1 and 1, the number between them is not.
            let is_finer = step_of(Some(value)) < step_of(None)
                && sample.iter().any(|&member| tally.min < member && member < tally.max);
            let (bits, own_bits) = match statistic {
                Statistic::Count => (1.0, 0.0),
                _ if tally.range() == 0.0 => (0.0, 0.0),
                _ => ((tally.range() / step).log2().max(0.5), 3.0 * f64::from(is_finer)),
            };
            (miss <= 0.5 * own_place + slack).then_some(Match { bits, own_bits, signature: deviation / tally.range() })
        };
        found.map(|found| Match { bits: found.bits.min(self.most_bits(values)), ..found })
    }

    /// A group that is too large to search is taken to have one.
    fn repeats_a_row_of(self, group: &Group) -> bool {
        let is_alike = |&row: &usize| {
            self.numbers.iter().all(|values| values[row] == values[self.row] || values[self.row].is_nan())
        };
        group.rows.len() > SPREAD_SAMPLE || group.rows.iter().any(is_alike)
    }

    /// A number that the column has often is no surprise, whatever it equals.
    fn most_bits(self, values: &[f64]) -> f64 {
        let others = (0..values.len()).step_by(values.len().div_ceil(SPREAD_SAMPLE)).filter(|&row| row != self.row);
        match others.clone().filter(|&row| values[row] == values[self.row]).count() {
            0 => MOST_BITS,
            equal => (others.count() as f64 / equal as f64).log2(),
        }
    }

    /// Whether each of its numbers is a little off the group's sum, as in a total that was not brought up to date.
    pub fn is_roughly_the_sum(self, group: &Group) -> bool {
        let filled = self.numbers.iter().zip(&group.tallies).filter(|(values, _)| !values[self.row].is_nan());
        let mut shares = filled.map(|(values, tally)| values[self.row] / tally.sum).peekable();
        group.rows.len() > 2 && shares.peek().is_some() && shares.all(|share| (0.9..1.25).contains(&share))
    }
}
