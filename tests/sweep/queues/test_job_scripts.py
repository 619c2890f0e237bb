import math
from pathlib import Path

import pytest

from ghp.sweep.queues.job_script import limit_seconds


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        (
            "slurm",
            ["#SBATCH -p short", "#SBATCH -A 1234", "#SBATCH --cpus-per-task=3", "#SBATCH -t 02:30:00"],
        ),
        ("pbs", ["#PBS -q short", "#PBS -A 1234", "#PBS -l select=1:ncpus=3", "#PBS -l walltime=02:30:00"]),
    ],
)
def test_a_job_script_asks_for_what_the_keys_say(kind, lines, command):
    keys = [
        "queue=short",
        "account=1234",
        "cores=3",
        "walltime=02:30:00",
        "options={job_script_prologue:[hi]}",
    ]
    script = command(f"cluster={kind}", *(f"cluster.{key}" for key in keys), "dry_run=true").out
    for line in [*lines, "\nhi\n", "-m distributed.cli.dask_worker", "--nthreads 3", "--death-timeout"]:
        assert line in script


def test_a_users_cluster_file_builds_on_a_shipped_one(command):
    Path("conf/cluster").mkdir(parents=True)
    Path("conf/cluster/ours.yaml").write_text("defaults: [slurm, _self_]\nqueue: big\nwalltime: 12:00:00\n")
    script = command("--config-dir", "conf", "cluster=ours", "dry_run=true").out
    assert "#SBATCH -p big" in script and "#SBATCH -t 12:00:00" in script


def test_text_cannot_break_out_of_a_job_scripts_line(command):
    result = command("cluster=slurm", "cluster.queue='a; b'", "dry_run=true")
    assert result.code == 2 and "cluster.queue is 'a; b'" in result.err


def test_a_log_folder_with_a_space_is_quoted_or_refused_and_a_dry_run_does_not_make_it(command):
    slurm, pbs = (
        command(f"cluster={kind}", "cluster.options={log_directory:'my logs'}", "dry_run=true")
        for kind in ("slurm", "pbs")
    )
    assert '#SBATCH -o "my logs/ghp-%J.out"' in slurm.out
    assert pbs.code == 2 and "cluster.options.log_directory is 'my logs'" in pbs.err
    assert "#PBS -o logs/" in command("cluster=pbs", "cluster.options.log_directory=logs", "dry_run=true").out
    assert not list(Path().iterdir())


def test_a_users_worker_arguments_add_to_those_that_keep_the_dashboard_private(command):
    options = "cluster.options={worker_extra_args:[--lifetime,55m],local_directory:'$TMPDIR/my runs'}"
    script = command("cluster=slurm", options, "dry_run=true").out
    assert '--local-directory "$TMPDIR/my runs"' in script and "127.0.0.1:0 --lifetime 55m" in script


@pytest.mark.parametrize(
    ("kind", "walltime", "seconds"),
    [
        ("slurm", "90", 5400),
        ("pbs", "90", 90),
        ("slurm", "10:30", 630),
        ("pbs", "48:00:00", 172_800),
        ("slurm", "2-12", 216_000),
        ("slurm", "1-00:30", 88_200),
        ("slurm", "0", math.inf),
    ],
)
def test_a_time_limit_is_read_as_its_queue_reads_it(kind, walltime, seconds):
    assert limit_seconds(kind, walltime) == seconds


@pytest.mark.parametrize("kind", ["slurm", "pbs"])
def test_a_jobs_memory_is_held_against_all_cases_that_it_runs_at_once(kind, command):
    large = ["-m", "setting=D_H2", "ppa.price=range(1,17)", "plant.tank_mwh=20000", "dry_run=true"]
    tight, roomy = (
        command(*large, f"cluster={kind}", "cluster.cores=16", f"cluster.memory={size}").err
        for size in ("1GB", "64GB")
    )
    assert "only 1 such at a time, not 16. Raise cluster.memory or lower cluster.cores." in tight
    assert "cluster.memory" not in roomy
