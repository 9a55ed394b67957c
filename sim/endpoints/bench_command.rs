//! `softfx2 bench`.

use crate::support::tools::{run, softfx2};

#[test]
#[ignore = "needs Verilator"]
fn every_stream_reaches_the_limit_of_usb() {
    let report: serde_json::Value =
        serde_json::from_str(&run(softfx2().args(["bench", "--json", "--quick"]))).unwrap();
    let figures = ["bulk_in_mb_s", "bulk_out_mb_s", "iso_in_mb_s"].map(|key| report[key].as_f64());
    assert_eq!(figures, [53.248, 53.248, 24.576].map(Some), "{report:#}");
    let streams = report["streams"].as_array().unwrap();
    assert_eq!(streams.len(), 6);
    assert!(streams.iter().all(|stream| stream["wasted_transactions"] == 0), "{report:#}");
    assert!(report["turnaround_clocks"].as_u64().unwrap() <= 6, "{report:#}");
    for engine in ["rust-hdl", "verilator", "native"] {
        assert!(report["clocks_per_s"][engine].as_u64().unwrap() > 0);
    }
    let workloads = report["workloads"].as_array().unwrap();
    let names: Vec<_> = workloads.iter().map(|race| &race["workload"]).collect();
    assert_eq!(names, ["idle", "busy", "streaming"]);
    for race in workloads {
        assert!(race["native"]["clocks"].as_u64().unwrap() > 300_000, "{race:#}");
        assert_eq!(race["native"]["clocks"], race["verilator"]["clocks"]);
        assert!(race["ratio"].is_f64());
    }
}
