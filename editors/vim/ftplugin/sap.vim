if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1
let b:undo_ftplugin = 'setlocal comments< commentstring< include< expandtab< shiftwidth< softtabstop< omnifunc<'

setlocal comments=:# commentstring=#\ %s include=^\\s*include expandtab shiftwidth=2 softtabstop=2

if has('nvim') && get(g:, 'sapc_server', 1) && executable(get(g:, 'sapc_path', 'sapc'))
  lua require('sapc').attach()
endif
