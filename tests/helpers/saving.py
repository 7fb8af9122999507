"""Files for the readers, and what is read from them."""

import io
import zipfile

import openpyxl


def table(sample):
    return dict(zip(sample.sizes, sample.counts, strict=True))


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for index, lines in enumerate(sheets):
        sheet = book.create_sheet(f"part {index}")
        for line in lines:
            sheet.append(line)
    book.save(stream)
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()
