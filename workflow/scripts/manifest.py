"""Write the manifest."""

from stablesize.replication.logs import logged
from stablesize.replication.manifest import write_manifest

with logged(snakemake.log[0]):
    write_manifest(snakemake.input, snakemake.params.settings, snakemake.output[0])
