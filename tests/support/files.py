"""Writers of the formats that imports read."""

import struct
import zipfile
import zlib
from xml.sax.saxutils import escape

import xlsxwriter

ADMISSION = ("ANO_CMPT", "MES_CMPT", "MUNIC_RES", "MUNIC_MOV", "CNES", "PROC_REA", "CAR_INT", "IDENT", "NASC")
OUTPATIENT = ("PA_MVM", "PA_MUNPCN", "PA_UFMUN", "PA_CODUNI", "PA_PROC_ID", "PA_QTDAPR", "PA_CBOCOD", "PA_DOCORIG")
APAC = ("AP_MVM", "AP_MUNPCN", "AP_UFMUN", "AP_CODUNI", "AP_PRIPAL")


def dbf(fields, records, deleted=()):
    header, body = _dbase_parts(fields, records, deleted)
    return header + body


def dbc(fields, records):
    """Valid, though no smaller: every byte is a literal."""
    header, body = _dbase_parts(fields, records, ())
    end = 1 | 0xFF << 8
    stream = sum(byte << (9 * position + 1) for position, byte in enumerate(body)) | end << (9 * len(body))
    packed = stream.to_bytes((9 * len(body) + 23) // 8, "little")
    return header + struct.pack("<I", zlib.crc32(header + body)) + b"\0\6" + packed


def _dbase_parts(fields, records, deleted, width=10):
    header = struct.pack("<B3xIHH20x", 3, len(records), 32 * len(fields) + 33, width * len(fields) + 1)
    header += b"".join(struct.pack("<11sc4xB15x", name.encode(), b"C", width) for name in fields) + b"\r"
    lines = (
        ("*" if position in deleted else " ") + "".join(str(cell).ljust(width) for cell in record)
        for position, record in enumerate(records)
    )
    return header, "".join(lines).encode("latin-1") + b"\x1a"


def biff(rows):
    """As TabWin writes .xls."""
    records = [(0x0809, struct.pack("<HH4x", 0, 0x10))]
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            place = struct.pack("<HHH", row, column, 0)
            if isinstance(cell, str):
                records.append((0x0204, place + struct.pack("<H", len(cell)) + cell.encode("cp1252")))
            else:
                records.append((0x0203, place + struct.pack("<d", cell)))
    return b"".join(struct.pack("<HH", kind, len(data)) + data for kind, data in [*records, (0x000A, b"")])


def write_xlsx(path, **sheets):
    with xlsxwriter.Workbook(path) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for position, row in enumerate(rows):
                sheet.write_row(position, 0, row)
    return path


def write_ods(path, rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Folha1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def write_sigtap(path, competence, procedures, name_width=60):
    """A release with only its main table, from names by code."""
    widths = {"CO_PROCEDIMENTO": 10, "NO_PROCEDIMENTO": name_width, "TP_COMPLEXIDADE": 1}
    widths |= {"VL_SH": 10, "VL_SA": 10, "VL_SP": 10, "DT_COMPETENCIA": 6}
    layout, start = ["Coluna,Tamanho,Inicio,Fim,Tipo"], 1
    for column, width in widths.items():
        layout.append(f"{column},{width},{start},{start + width - 1},VARCHAR2")
        start += width
    lines = [f"{code}{name:{name_width}}2{500:010}{0:010}{250:010}{competence}" for code, name in procedures.items()]
    with zipfile.ZipFile(path, "w") as archive:
        # With no date of today in it, its mutations are the same in every run.
        archive.writestr(zipfile.ZipInfo("tb_procedimento_layout.txt"), "\r\n".join(layout))
        archive.writestr(zipfile.ZipInfo("tb_procedimento.txt"), "\r\n".join(lines).encode("cp1252"))
    return path
