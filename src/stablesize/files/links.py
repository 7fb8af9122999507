"""The links of a network, as any format gives them, and their degrees."""

from dataclasses import dataclass

from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.files.reading import Reading, ReadingReport
from stablesize.inference.samples.degrees import degrees
from stablesize.inference.samples.sample import Kind, Sample


@dataclass(frozen=True)
class Links:
    """Rows of two node numbers. ``directed`` is None where the file does not say."""

    ends: Ints
    nodes: int
    directed: bool | None = None
    two_sided: bool = False
    lines: Ints | None = None

    def degrees(self, reading: Reading, report: ReadingReport) -> Sample:
        """The degrees that ``reading`` asks for."""
        two_sided = self.two_sided or reading.bipartite
        if reading.degree and self.directed is False and not two_sided:
            raise StablesizeError("it says that its links are undirected, so leave out --degree")
        if self.directed and not reading.degree and not two_sided:
            report.notes.append(
                "The file's links are directed, and were taken as undirected. Pass --degree in "
                "or --degree out to count one direction."
            )
        kind: Kind = "directed" if self.directed or reading.degree else "network"
        report.measure = f"{reading.degree}-degree" if reading.degree else "degree"
        report.steps.append(
            f"{len(self.ends):,} {'directed' if reading.degree else 'undirected'} links"
            + " between two sides" * two_sided
        )
        kind = "two-sided" if two_sided else kind
        return degrees(self.ends, self.nodes, kind, reading.degree, self.lines)
