"""Other people's files, in and out.

`table` turns bytes into cells for every kind of file. `plant_table` and `measurements` give the
cells their meaning. `series_file` opens measurements in a table or in PI-XML.
"""
