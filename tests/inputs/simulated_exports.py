"""Simulated exports under any headers, with shuffled columns and columns that mean nothing."""

import numpy as np
import pandas as pd

END = pd.Timestamp("2025-06-30")
# A header in German, French, Spanish and Japanese for each column. Coded ones are made up.
LANGUAGES = ("de", "fr", "es", "ja", "coded", "numbered")
HEADERS = {
    "start_date": ("Verkaufsdatum", "Date de vente", "Fecha de venta", "販売日"),
    "units": ("Menge", "Quantité", "Cantidad", "数量"),
    "revenue": ("Umsatz", "CA HT", "Importe", "売上"),
    "document": ("Beleg", "Pièce", "Documento", "伝票"),
    "plant": ("Werk", "Usine", "Planta", "工場"),
    "failure_date": ("Schadensdatum", "Date de panne", "Fecha de avería", "故障日"),
    "report_date": ("Meldedatum", "Date de déclaration", "Fecha de aviso", "受付日"),
    "cost": ("Kosten", "Coût", "Coste", "修理費"),
    "serial": ("Gerät", "Appareil", "Equipo", "機番"),
    "batch": ("Charge", "Coulée", "Partida", "ロット"),
    "year": ("Modelljahr", "Millésime", "Modelo", "年式"),
    "built": ("Baudatum", "Date de montage", "Fecha de montaje", "組立日"),
    "cover_ends": ("Garantieende", "Fin de garantie", "Fin de garantía", "保証期限"),
    "exported": ("Stand", "Extrait le", "Extraído", "出力日"),
    "dealer": ("Händler", "Revendeur", "Taller", "店"),
    "age": ("Betriebsstunden", "Heures", "Horas", "稼働時間"),
    "status": ("Zustand", "État", "Estado", "状態"),
    "end_date": ("Ende", "Date de fin", "Fecha de baja", "終了日"),
    "lower": ("Von", "De", "Desde", "下限"),
    "upper": ("Bis", "À", "Hasta", "上限"),
    "failed": ("Ausfälle", "Pannes", "Fallos", "故障数"),
    "running": ("Intakt", "Survivants", "Supervivientes", "打切数"),
    "value": ("Festigkeit", "Résistance", "Resistencia", "強度"),
}
STATUSES = {
    "de": ("ausgefallen", "läuft"),
    "fr": ("en panne", "en marche"),
    "es": ("averiado", "activo"),
    "ja": ("故障", "稼働中"),
}
DATE_FORMATS = {"de": "%d.%m.%Y", "fr": "%d/%m/%Y", "ja": "%Y年%m月%d日", "coded": "%Y%m%d"}


def days(values):
    return pd.to_timedelta(np.ceil(values), "D")


def claims_on(starts, random, share):
    """The rows of the units that failed by the end, with the columns of their claims."""
    failed = starts + days(random.weibull(1.5, len(starts)) * 400 / share ** (1 / 1.5))
    reported = failed + days(random.uniform(0, 12, len(starts)))
    rows = np.flatnonzero(reported <= END)
    return rows, {
        "document": 300_000 + np.arange(len(rows)),
        "failure_date": failed[rows],
        "report_date": reported[rows],
        "cost": random.lognormal(5, 0.5, len(rows)).round(2),
        "dealer": random.integers(10, 99, len(rows)),
        "exported": END,
    }


def monthly_sales(random, language):
    months, units = pd.date_range("2023-07-15", END, freq="30D"), random.integers(300, 420, 24)
    sales = {"start_date": months, "units": units, "revenue": 110 * units}
    sales |= {"document": 9_000_100 + np.arange(24), "plant": random.choice([1000, 2000], 24)}
    starts = months.repeat(units)
    rows, claims = claims_on(starts, random, 0.01)
    return {"batches": sales, "failures": claims | {"start_date": starts[rows]}}


def named_batches(random, language):
    tables = monthly_sales(random, language)
    sales, claims = tables.values()
    sales["batch"] = np.array([f"L{i}" for i in range(24)])
    claims["batch"] = sales["batch"][sales["start_date"].get_indexer(claims.pop("start_date"))]
    return tables


def listed_units(random, language):
    starts = END - days(random.uniform(0, 700, 300))
    serials = np.array([f"M-{i:04}" for i in random.permutation(300)])
    units = {"serial": serials, "start_date": starts, "year": random.integers(2021, 2025, 300)}
    units |= {"built": starts - days(random.uniform(5, 90, 300)), "cover_ends": starts + days(730)}
    rows, claims = claims_on(starts, random, 0.15)
    return {"batches": units, "failures": claims | {"serial": serials[rows]}}


def aged_units(random, language):
    life, seen = 9000 * random.weibull(1.5, 120), random.uniform(500, 7000, 120)
    table = {"age": np.ceil(np.minimum(life, seen)).astype(int), "document": 5000 + np.arange(120)}
    table["status"] = np.where(life < seen, *STATUSES.get(language, ("F", "S")))
    return {"life_table": table | {"plant": random.choice(["N", "E"], 120)}}


def dated_units(random, language):
    starts = END - days(random.uniform(30, 900, 120))
    ends = starts + days(1200 * random.weibull(1.5, 120))
    table = {"start_date": starts, "end_date": ends.where(ends <= END), "exported": END}
    table["status"] = np.where(ends <= END, *STATUSES.get(language, ("A1", "B7")))
    return {"life_table": table | {"plant": random.choice(["N", "E"], 120)}}


def inspected_units(random, language):
    lower = np.minimum(100 * (4 * random.weibull(1.2, 40)).astype(int), 500)
    table = {"lower": lower, "upper": np.where(lower < 500, (lower + 100).astype(str), "")}
    return {"life_table": table | {"dealer": random.integers(10, 99, 40)}}


def counts_at_ages(random, language):
    table = {"failed": random.poisson(5, 10), "running": random.integers(400, 500, 10)}
    return {"life_table": table | {"age": 250 * np.arange(1, 11)}}


def repair_histories(random, language):
    rows = []
    for unit in range(501, 516):
        end = int(random.integers(300, 900))
        rows += [(unit, x, 1) for x in sorted(random.integers(1, end, random.poisson(2)))]
        rows.append((unit, end, 0))
    return {
        "life_table": dict(zip(("serial", "age", "status"), zip(*rows, strict=True), strict=True))
    }


def strengths(random, language):
    table = {"value": random.normal(100, 6, 30).round(1), "document": np.arange(1, 31)}
    return {"strengths": table | {"plant": random.choice(["N", "E"], 30)}}


FORMS = (
    *(monthly_sales, named_batches, listed_units, aged_units, dated_units, inspected_units),
    *(counts_at_ages, repair_histories, strengths),
)
NOISE = {"revenue", "document", "plant", "year", "built", "cover_ends", "exported", "dealer"}


def write_export(folder, form, language, seed=0):
    """The files, and for each kind of table the header of each column that has a role."""
    random = np.random.default_rng(seed)
    codes = {x: "".join(random.choice([*"BCDGKLPRTVXZ"], 5)) for x in HEADERS}
    paths, roles = [], {}
    for kind, columns in form(random, language).items():
        order = random.permutation([*columns]).tolist()
        if language in ("coded", "numbered"):
            names = {x: codes[x] if language == "coded" else f"F{i}" for i, x in enumerate(order)}
        else:
            names = {x: HEADERS[x][LANGUAGES.index(language)] for x in order}
        marks = {"sep": ";", "decimal": ","} if language in ("de", "fr") else {}
        paths.append(folder / f"t{random.integers(10**6)}.csv")
        table = pd.DataFrame(columns)[order].rename(columns=names)
        table.to_csv(paths[-1], index=False, date_format=DATE_FORMATS.get(language), **marks)
        roles[kind] = {x: header for x, header in names.items() if x not in NOISE}
    return sorted(paths), roles
