"""Reading xlsx, xlsb, xls and ods workbooks."""
