"""Tables from files as people save them.

A file passes through these in order:

    formats/    bytes become a `Sheet`: cells under headers, from CSV, xlsx or Parquet
    columns/    headers are matched with the schema, and cells become numbers, flags and names
    times/      the columns of time are found and parsed, and put on local standard time
    unread/     what is left over is refused if it would have changed the result

`case_tables` takes a case folder's sheets through `columns` and `times`.
"""
