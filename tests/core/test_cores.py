import pytest

from plywise.core.cores import usable_cores

V1 = "4:memory:/pod\n3:cpu,cpuacct:/pod/box\n"


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/\n", {"cpu.max": "400000 100000\n"}, 4),
        ("0::/\n", {"cpu.max": "max 100000\n"}, 16),
        ("0::/\n", {"cpu.max": "250000 100000\n"}, 2),
        ("0::/\n", {"cpu.max": "5000 100000\n"}, 1),
        ("0::/\n", {"cpu.max": "6400000 100000\n"}, 16),
        ("0::/pod/box\n", {"pod/box/cpu.max": "max 100000", "pod/cpu.max": "150000 50000"}, 3),
        ("0::/pod/box\n", {"other/cpu.max": "100000 100000"}, 16),
        (V1, v1("cpu,cpuacct/pod/box", 500000), 5),
        (V1, v1("cpu", 300000), 3),  # the container's own group, mounted at the top
        (V1, v1("cpu", -1), 16),
        ("0::/\n", {"cpu.max": "100000 0"}, 16),
        ("nonsense", {"cpu.max": ""}, 16),
        (None, {}, 16),
    ],
)
def test_cores_are_counted_by_the_quota_too(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    paths = {tmp_path / "sys/fs/cgroup" / name: text for name, text in files.items()}
    for path, text in (paths | ({tmp_path / "proc/self/cgroup": groups} if groups else {})).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert usable_cores(tmp_path) == cores
