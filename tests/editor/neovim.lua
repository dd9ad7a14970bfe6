-- Uses the installed Vim files and the server as a person would. tests/commands/editors.sh makes the folder.

---@param got any
---@param wanted any
local function same(got, wanted)
  assert(vim.deep_equal(got, wanted), ('got %s, not %s'):format(vim.inspect(got), vim.inspect(wanted)))
end

---@param what string
---@param is_so fun(): boolean
local function await(what, is_so)
  assert(vim.wait(60000, is_so, 10), 'never so: ' .. what .. vim.inspect(vim.diagnostic.get()))
end

---@param name string
---@return string
local function text_of(name)
  return table.concat(vim.api.nvim_buf_get_lines(vim.fn.bufnr(name), 0, -1, true), '\n')
end

---@param name string
---@param count integer
local function await_problems(name, count)
  await(count .. ' problems in ' .. name, function()
    return vim.fn.bufnr(name) > 0 and #vim.diagnostic.get(vim.fn.bufnr(name)) == count
  end)
end

---@param pattern string where to put the cursor
---@param method string
---@param more table|nil
---@return table result
---@return table|nil error
local function ask(pattern, method, more)
  assert(vim.fn.search(pattern, 'cw') > 0, pattern)
  local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(), vim.lsp.util.make_range_params())
  local _, answer = next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method,
    vim.tbl_extend('force', params, more or {}), 60000))
  return answer.result, answer.error
end

local function included_file_alone()
  vim.cmd('edit parts/outputs.sap')
  same({ vim.bo.filetype, vim.bo.fileformat }, { 'sap', 'dos' })
  await_problems('outputs.sap', 1)
  local problem = vim.diagnostic.get(0)[1]
  same(problem.message, 'there is no variable or value `wieght`; did you mean `weight`?')
  same(vim.fn.getline(problem.lnum + 1):sub(problem.col + 1, problem.end_col), 'wieght')
  vim.lsp.util.apply_workspace_edit(ask('wieght', 'codeAction')[1].edit, 'utf-16')
  await_problems('outputs.sap', 0)
  assert(ask('arm', 'hover').contents.value:find('"Placebo" or "Active"', 1, true))
  same(#ask('weight', 'references', { context = { includeDeclaration = true } }), 3)
  same(ask('weight', 'documentSymbol')[1].name, 'table_1')
end

local function completion()
  vim.fn.append('$', 'derive half = arm == "A')
  await_problems('outputs.sap', 1)
  local offers = ask([["\zsA$]], 'completion')
  same(vim.tbl_map(function(offer) return offer.label end, offers), { 'Placebo', 'Active' })
  vim.cmd('$delete')
  await_problems('outputs.sap', 0)
end

local function renaming_across_files()
  vim.lsp.util.apply_workspace_edit(ask('weight', 'rename', { newName = 'mass' }), 'utf-16')
  assert(text_of('plan.sap'):find('{ mass: number(column: "weight"); id', 1, true), text_of('plan.sap'))
  assert(text_of('outputs.sap'):find('😀" { variables: mass; by: arm }', 1, true))
  assert(text_of('checks.sap'):find('= mean(mass over', 1, true))
  await('the changes to all three files are sent', function()
    return #ask('mass', 'references', { context = { includeDeclaration = true } }) == 3
  end)
  local _, refusal = ask('mass', 'rename', { newName = 'arm' })
  assert(refusal.message:find('declared already'), refusal.message)
end

local function unsaved_changes()
  vim.lsp.util.jump_to_location(ask('mass', 'definition')[1], 'utf-16')
  same({ vim.fn.expand('%:t'), vim.fn.expand('<cword>') }, { 'plan.sap', 'mass' })
  vim.cmd('substitute/mass/other/')
  await_problems('outputs.sap', 1)
  await_problems('checks.sap', 1)
  vim.cmd('substitute/other/mass/')
  await_problems('outputs.sap', 0)
  await_problems('checks.sap', 0)
  vim.cmd('wall')
end

local function shared_file()
  vim.fn.writefile({ 'include "../plan.sap"' }, 'parts/interim.sap')
  vim.fn.writefile({ 'include "../plan.sap"' }, 'parts/final.sap')
  local _, refusal = ask('mass', 'rename', { newName = 'other' })
  assert(refusal.message:find('also part of another plan'), refusal.message)
end

local passed, fault = xpcall(function()
  vim.o.hidden = true
  included_file_alone()
  completion()
  renaming_across_files()
  unsaved_changes()
  shared_file()
  same(#vim.lsp.get_active_clients(), 1)
end, debug.traceback)
io.stderr:write(passed and 'all passed\n' or fault .. '\n')
vim.cmd(passed and 'qall!' or 'cquit')
