"""Projects and schedules as tables, in CSV files and workbooks.

`delimited` and `workbook` turn bytes into the cells of `sheet`, and rows into bytes. `table`
collects the mistakes among the cells. A project is read in two steps: `roles` says what each
column holds, and `project_reader` builds the project. Start at `project_table` or
`schedule_table`.
"""
