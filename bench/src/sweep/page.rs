//! The sweep as a web page: time against precision, and a table, for each operation.

use std::path::Path;

use itertools::Itertools;
use lffr_report::{Axis, Chart, Page, Series};

use super::record::Record;
use super::rows::Row;
use crate::console::{counted, duration, security, size};
use crate::machine::Machine;

const EXPLANATION: &str = "Time is the median after a warm-up. Precision is −log₂ of the mean error on values in [-1, 1]. \
    A point is a best trade-off (★) if it is secure, and every faster secure point is less precise. That does not weigh \
    levels, slots or threads, so compare those in the table. Rest the pointer on a dot to see its parameters.";

pub fn page(grid: &Path, records: &[Record], rows: &[Row<'_>]) -> String {
    let mut page =
        Page::new(&format!("Sweep of {}", grid.file_name().unwrap_or_default().display())).paragraph(EXPLANATION);
    let insecure = records.iter().filter(|record| record.security_bits.is_none() && !record.ops.is_empty()).count();
    if insecure > 0 {
        page = page.warning(&format!(
            "{insecure} of {} points are INSECURE. They are here for comparison only.",
            records.len()
        ));
    }
    let by_op = rows.iter().filter(|row| row.seconds.is_some()).into_group_map_by(|row| row.op);
    let by_op = by_op.into_iter().sorted_by_key(|&(op, _)| op).collect_vec();
    let plottable = by_op.iter().filter(|(_, rows)| rows.iter().any(|row| row.place().is_some()));
    page = page.charts(plottable.map(|(op, rows)| chart(&op.to_string(), rows)));
    for (op, rows) in &by_op {
        page = page.heading(&format!("`{op}`")).table(&table(rows), 2);
    }
    if let jobs @ [_, _, ..] = &jobs(records)[..] {
        page = page.heading("`lffr fit`").table(jobs, 1);
    }
    let notes = records.iter().filter_map(|Record { point, status, note, .. }| {
        Some(format!("{}: {}: {}", point.label(), status.name(), note.as_ref()?))
    });
    if let notes @ [_, ..] = &notes.collect_vec()[..] {
        page = page.heading("Insecure, oversized and failed points").list(notes);
    }
    let machines = records.iter().map(|record| &record.machine).sorted().dedup_with_count();
    let machines = machines.map(|(count, Machine { host, cpu, compiler, commit })| {
        format!("{} on {host}: {cpu}; {compiler}; commit {commit}", counted(count, "point"))
    });
    page.heading("Measured on").list(&machines.collect_vec()).html()
}

fn chart(title: &str, rows: &[&Row<'_>]) -> Chart {
    let chosen = |wanted: fn(&Row<'_>) -> bool| {
        let places =
            rows.iter().filter(|row| wanted(row)).filter_map(|row| Some((row.place()?, row.record.point.label())));
        let places = places.sorted_by(|(a, _), (b, _)| a.0.total_cmp(&b.0));
        places.map(|((seconds, bits), label)| ((1e3 * seconds, bits), label)).unzip::<_, _, Vec<_>, Vec<_>>()
    };
    let best = chosen(|row| row.best);
    let chart = Chart::new(title, Axis::log("milliseconds"), Axis::linear("precision in bits"));
    let chart = chart.with(Series::guide("", best.0.clone()));
    let others = chosen(|row| !row.best && row.record.security_bits.is_some());
    let kinds =
        [("best trade-offs", best), ("insecure", chosen(|row| row.record.security_bits.is_none())), ("others", others)];
    // An empty series keeps its turn among the colours, and is left out of the legend.
    kinds.into_iter().fold(chart, |chart, (name, (places, labels))| {
        chart.with(Series::points(if places.is_empty() { "" } else { name }, places).notes(labels))
    })
}

fn table(rows: &[&Row<'_>]) -> Vec<Vec<String>> {
    let head = ["", "point", "time", "spread", "bits", "levels left", "keys", "peak memory", "logQP", "security"];
    let line = |row: &&Row<'_>| {
        let cells = [
            row.best.then(|| "★".to_owned()),
            Some(row.record.point.label()),
            row.seconds.map(duration),
            row.spread_seconds.zip(row.seconds).map(|(spread, median)| format!("±{:.0}%", 100.0 * spread / median)),
            row.precision_bits.map(|bits| format!("{bits:.1}")),
            row.levels_left.map(|levels| levels.to_string()),
            row.key_bytes.map(size),
            row.peak_bytes.map(size),
            row.log_qp.map(|bits| format!("{bits:.0}")),
            row.security_bits.map(security),
        ];
        cells.map(Option::unwrap_or_default).to_vec()
    };
    [head.map(String::from).to_vec()].into_iter().chain(rows.iter().map(line)).collect()
}

fn jobs(records: &[Record]) -> Vec<Vec<String>> {
    let lines = records.iter().filter_map(|Record { point, job, status, .. }| {
        let job = job.as_ref()?;
        let [mse, clear_mse] = [job.mse, job.clear_mse].map(|mse| format!("{mse:.5e}"));
        Some(vec![point.label(), duration(job.seconds), mse, clear_mse, status.name().to_owned()])
    });
    [["point", "time", "MSE", "MSE in the clear", "status"].map(String::from).to_vec()]
        .into_iter()
        .chain(lines)
        .collect()
}
