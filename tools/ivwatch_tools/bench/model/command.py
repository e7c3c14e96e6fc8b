"""Runs the power model's benchmark and prints its figures."""

from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from typing import Any

from ivwatch_tools.bench.model import logs, simulated
from ivwatch_tools.bench.model.unsensed import unsensed_figures
from ivwatch_tools.power_model import run_model
from ivwatch_tools.terminal import print_json, print_table


def run(arguments: Namespace) -> None:
    rtc = logs.measured_log("rtc-power/power.csv")
    with ProcessPoolExecutor() as pool:
        aged = None if arguments.quick else pool.submit(simulated.aged_firmware)
        starts = pool.map(logs.rtc_from, logs.REPORTED_STARTS)
        cases = pool.map(simulated.thesis_case, simulated.THESIS_CASES)
        old = simulated.pvlib_log(3 * 365, simulated.AGEING)
        ageing = run_model(old, logs.LEARN_DAYS)
        figures: dict[str, Any] = {
            "rtc": list(starts),
            "nist": logs.nist(),
            "unsensed": unsensed_figures(),
            "thesis_cases": dict(zip(simulated.THESIS_CASES, cases, strict=True)),
            "gap_to_numpy": simulated.gap_to_numpy(rtc.iloc[: 96 * logs.LEARN_DAYS]),
            "ageing_pct": {"log": ageing.status["ageing_pct"]["energy"]},
        }
        if find_spec("rdtools"):
            figures["ageing_pct"]["RdTools"] = simulated.ageing_by_rdtools(old)
        if aged:
            rates = aged.result()["ageing_pct"]
            figures["ageing_pct"] |= {f"firmware {name}": rate for name, rate in rates.items()}
    if arguments.json:
        print_json(figures)
    else:
        _print(figures)


def _print(figures: dict[str, Any]) -> None:
    print("rtc-power, learning for 14 days; errors are the median day's, in %")
    rows = [["from", "8 weeks", "the rest", "false alarms", "days to see 3 %", "2 %", "outage"]]
    for start in figures["rtc"]:
        rows.append(
            [
                start["start"],
                f"{start['error_8_weeks_pct']:.2f}",
                f"{start['error_rest_pct']:.2f}",
                f"{start['false_alarms']} of {start['sound_days']} days",
                *(
                    ", ".join(str(days or "never") for days in start[key])
                    for key in ("days_to_alarm", "days_to_alarm_2_pct")
                ),
                "same day" if start["outage_same_day"] else "late",
            ]
        )
    print_table(rows)

    print("\nThe same log with its sensors hidden: onsets found, and after how many days")
    for name, way in figures["unsensed"].items():
        found = "; ".join(
            f"{loss}: {each['onsets']} of {way['onsets']}, {each['median_days']}"
            for loss, each in way["found"].items()
        )
        print(f"{name}: {way['false_alarms']} false of {way['judged_days']} days judged; {found}")

    nist = figures["nist"]
    seen = [date for date, alarm in nist["bad_days"].items() if alarm]
    print(
        f"\nnist-power: {nist['temperature_coefficient_pct']:+.2f} %/K; median daily error "
        f"{nist['error_pct']:.2f} %; alarms on {len(seen)} of {len(nist['bad_days'])} snow and "
        f"outage days, and on {nist['alarm_days']} of all {nist['days']}\n"
    )
    for name, case in figures["thesis_cases"].items():
        said = case["alarm"] and f"after {case['hours_after'][0]:.0f} h, {case['alarm']['summary']}"
        print(f"{name}: {said or 'no alarm'}")
    print(f"\nLargest gap to NumPy's fit: {100 * figures['gap_to_numpy']:.1e} %")
    for name, (rate, sigma) in figures["ageing_pct"].items():
        print(f"Ageing of 1 % a year, {name}: {rate:+.2f} +- {sigma:.2f} % a year")
