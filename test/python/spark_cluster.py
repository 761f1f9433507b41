"""Real Spark with two executors in processes of their own, on the loopback address only."""

import contextlib
import os
import sys
from pathlib import Path
from unittest import mock

import pyspark
from pyspark.sql import SparkSession

SOURCES = Path(__file__).resolve().parents[2] / "extension" / "kernel"
LOOPBACK = "127.0.0.1"


@contextlib.contextmanager
def two_executors(folder, settings=None, java_options=""):
    """What Spark writes goes under `folder`, and all its processes end with the block."""
    # The cluster's workers write into Spark's home, which would be the installed package.
    home = Path(folder) / "spark-home"
    home.mkdir()
    for part in ("bin", "jars", "python"):
        (home / part).symlink_to(Path(pyspark.__file__).parent / part)
    environment = {
        "SPARK_HOME": str(home),
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_LOCAL_IP": LOOPBACK,
        "SPARK_LOCAL_HOSTNAME": LOOPBACK,
        "SPARK_LOCAL_DIRS": str(folder),
        "PYSPARK_PYTHON": sys.executable,
        # Or each new worker would spend seconds compiling pandas.
        "PYTHONDONTWRITEBYTECODE": "",
    }
    defaults = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "OFF",
        "spark.driver.host": LOOPBACK,
        "spark.driver.bindAddress": LOOPBACK,
        "spark.driver.extraJavaOptions": java_options,
        "spark.executor.extraJavaOptions": java_options,
        "spark.executorEnv.PYTHONPATH": str(SOURCES),
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s",
        "spark.locality.wait": "0",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": str(Path(folder) / "warehouse"),
    }
    with mock.patch.dict(os.environ, environment):
        session = SparkSession.builder.config(map=defaults | (settings or {})).getOrCreate()
    gateway = pyspark.SparkContext._gateway
    try:
        yield session
    finally:
        session.stop()
        gateway.shutdown()
        # The driver's Java ends when its input closes.
        gateway.proc.stdin.close()
        gateway.proc.wait()
        pyspark.SparkContext._gateway = pyspark.SparkContext._jvm = None
