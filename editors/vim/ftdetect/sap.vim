autocmd BufNewFile,BufRead *.sap setlocal filetype=sap
