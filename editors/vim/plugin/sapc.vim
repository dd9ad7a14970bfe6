" Vim has no client of its own. This tells the plug-in vim-lsp of the server.
if !has('nvim') && get(g:, 'sapc_server', 1)
  augroup sapc
    autocmd!
    autocmd User lsp_setup call lsp#register_server(
          \ {'name': 'sapc', 'cmd': [get(g:, 'sapc_path', 'sapc'), 'lsp'], 'allowlist': ['sap']})
  augroup END
endif
