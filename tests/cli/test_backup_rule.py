from datetime import date

import numpy as np
import pytest

import hqdesk
from hqdesk.cli import main
from hqdesk.core.errors import InputError
from hqdesk.season.backup_record import DemandRecord, demand_of_file, demand_of_workspace
from hqdesk.season.backup_rule import BackupRequest, compare_rules
from tests.formats.questions import asks
from tests.season.made_up import hourly_file, lake_workspace, net_demand


def test_the_seasonal_rule_wins_on_a_held_out_year_where_seasons_matter(tmp_path):
    demand = net_demand(2 * 8760)
    demand[9000:9100] = demand[300:320] = np.nan
    path = hourly_file(tmp_path, np.append(demand, demand[:120]))
    found = hqdesk.run("backup-rule", path, "--harmonics", "1", "--capacity-mw", "1400")
    assert (found["held_out"], found["held_out_hours"], found["ramp_mw"]) == ("years", 8760, 100)
    seasonal, fixed, best = (found["rules"][name] for name in ("seasonal", "fixed", "foresight"))
    assert best["cost"] < seasonal["cost"] < fixed["cost"]
    assert fixed["cost"] == pytest.approx(50 * fixed["backup_mwh"] + 1000 * fixed["unmet_mwh"])
    low, high = found["saved_interval_percent"]
    assert 3 < low < found["saved_percent"] < high
    assert seasonal["quantiles"][1]["pseudo_r2"] > 0.6 > fixed["quantiles"][1]["pseudo_r2"]


def test_held_out_hours_have_no_say_in_the_rule(tmp_path):
    record = demand_of_file(hourly_file(tmp_path, net_demand(8 * 168)))
    one = compare_rules(record, BackupRequest())
    assert np.flatnonzero(one.held_out)[[0, 168]].tolist() == [3 * 168, 7 * 168]
    changed = DemandRecord("", record.start, record.zone, record.demand_mw + 900 * one.held_out)
    other = compare_rules(changed, BackupRequest())
    assert other.fleet == one.fleet
    assert (other.rules["fixed"].ramps == one.rules["fixed"].ramps).all()
    assert other.trials["fixed"].unmet_mwh > 10 * one.trials["fixed"].unmet_mwh


def test_a_short_record_of_quarter_hours_has_only_a_fixed_rule(tmp_path, capsys):
    demand = net_demand(5 * 168)
    path = hourly_file(tmp_path, np.repeat(demand, 4) / 1000, 15, "load [GW]")
    assert demand_of_file(path).demand_mw == pytest.approx(demand, abs=5.1)
    found = hqdesk.run("backup-rule", path, "--tables", "--steps", "6")
    assert (found["rules"]["seasonal"], found["saved_percent"]) == (None, None)
    assert np.shape(found["rules"]["fixed"]["ramps"]) == (1, 24, 4, 7)
    assert main(["backup-rule", str(path)]) == 0
    rows = capsys.readouterr().out.splitlines()[-3:]
    assert [row.split()[0] for row in rows] == ["Rule", "fixed", "foresight"]


def test_a_workspace_stands_in_with_its_production_on_the_local_clock(tmp_path):
    workspace, inflow = lake_workspace(tmp_path / "lake", last=date(2019, 4, 7))
    record = demand_of_workspace(workspace)
    assert record.demand_mw[0] == pytest.approx(0.3 * (inflow[0] + 15))
    hours = (24 * record.times.day).astype(int)
    assert (hours[0], hours[-1], len(hours) % 24) == (0, 23, 23)
    found = hqdesk.run("backup-rule", workspace.folder)
    assert found["demand_is_production"]
    assert found["simulated_data"]


@pytest.mark.parametrize(
    ("values", "minutes", "flags", "cause"),
    [
        (np.ones(100), 60, "", "4 weeks"),
        (np.ones(100), 1440, "", "24 hours"),
        (-np.ones(700), 60, "", "never above zero"),
        (np.ones(3), 60, "--steps 0", "--steps .*1 to 60"),
        (np.ones(3), 60, "--backup-cost 2000", "1000.*2000"),
    ],
)
def test_bad_input_is_named(tmp_path, values, minutes, flags, cause):
    with pytest.raises(InputError, match=cause):
        hqdesk.run("backup-rule", hourly_file(tmp_path, values, minutes), *flags.split())


def test_two_columns_that_could_be_the_demand_are_asked_about(tmp_path):
    path = tmp_path / "two.csv"
    path.write_text("start,north [MW],south [MW]\n2021-01-01 00:00,1,2\n2021-01-01 01:00,1,2\n")
    with asks("map", "demand", column="north"):
        hqdesk.run("backup-rule", path)
    with pytest.raises(InputError, match=r"two.csv.* 2 hours"):
        hqdesk.run("backup-rule", path, "--map", "south=demand")
