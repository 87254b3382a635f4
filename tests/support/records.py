"""Files of records, as Python's csv and json modules write them."""

import csv
import io
import json


def as_csv(rows, **options):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), **options)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_json_lines(rows, **options):
    return "".join(json.dumps(row, **options) + "\n" for row in rows)
