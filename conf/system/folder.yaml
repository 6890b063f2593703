# A folder of tables, or one workbook, at system.path.
name: folder
