-- Neovim's client: one server for all the plans of a session.
local M = {}

---@type integer|nil
local client_id

---Serves the current buffer.
---@return nil
function M.attach()
  local client = client_id and vim.lsp.get_client_by_id(client_id)
  if not client then
    local config = { name = 'sapc', cmd = { vim.g.sapc_path or 'sapc', 'lsp' }, root_dir = vim.fn.getcwd() }
    client_id = (vim.lsp.start or vim.lsp.start_client)(config)
  end
  if client_id then
    vim.lsp.buf_attach_client(0, client_id)
    vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'
  end
end

return M
