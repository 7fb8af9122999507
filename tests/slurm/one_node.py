"""A real one-node SLURM, from Debian's slurm-wlm and munge, that listens on loopback only."""

import contextlib
import getpass
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from running import run, wait_until

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "srun", "squeue", "scancel", "sinfo")
SEARCH = os.environ["PATH"] + ":/usr/sbin"
CONFIG = """\
ClusterName=stablesize
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
ReturnToService=2
MinJobAge={memory}
EnforcePartLimits=ALL
KillWait=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES MaxTime={limit} State=UP
"""


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(20)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


@contextlib.contextmanager
def one_node_cluster(memory=3600, limit="INFINITE"):
    """Yield the environment in which SLURM's commands reach the cluster, and then stop it.

    It remembers a job for ``memory`` seconds, and refuses one of more than ``limit`` minutes.
    """
    found = {name: shutil.which(name, path=SEARCH) for name in PROGRAMS}
    assert all(found.values()), "SLURM is missing: apt-get install slurm-wlm munge"
    assert os.geteuid() == 0, "slurmd starts jobs only as root; use a container or a spare machine"
    with contextlib.ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        home.chmod(0o755)
        for folder in ("state", "spool", "bin"):
            (home / folder).mkdir()
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "munge.key").chmod(0o400)
        host, ports = socket.gethostname().split(".")[0], (_free_port(), _free_port())
        conf = home / "slurm.conf"
        site = {"user": getpass.getuser(), "memory": memory, "limit": limit}
        conf.write_text(CONFIG.format(home=home, host=host, ports=ports, **site))
        # Snakemake's executor drops every SLURM_ variable before it calls these.
        for name in ("srun", "sbatch", "squeue", "scancel", "sinfo", "scontrol"):
            wrapper = home / "bin" / name
            wrapper.write_text(f'#!/bin/sh\nSLURM_CONF={conf} exec {shutil.which(name)} "$@"\n')
            wrapper.chmod(0o755)
        path = os.pathsep.join([str(home / "bin"), str(Path(sys.executable).parent), SEARCH])
        env = {"SLURM_CONF": str(conf), "PATH": path}

        def start(name, *options):
            log = stack.enter_context((home / f"{name}.out").open("w"))
            command = [found[name], *options]
            stack.callback(
                _stop, subprocess.Popen(command, env=os.environ | env, stdout=log, stderr=log)
            )

        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={home}/munge.socket", *files)
        wait_until((home / "munge.socket").exists, 20)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(lambda: "idle\n" in run(["sinfo", "-ho%T"], env, check=False).stdout, 60)
        try:
            yield env
        finally:
            run(["scancel", "--partition=main"], env, check=False)
            wait_until(lambda: not run(["squeue", "-h"], env).stdout, 60)
