"""Write the manifest."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.engine.manifest import write_manifest

with logged(Log.of(snakemake)):
    write_manifest(snakemake.input, snakemake.params.settings, snakemake.output[0])
