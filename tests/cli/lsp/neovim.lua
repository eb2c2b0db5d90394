-- Edits the open file as a person would, saves it, and prints what Neovim showed on the way.
local QUERY = 2

---@param condition fun(): boolean
local function wait_for(condition)
  assert(vim.wait(60000, condition, 20), 'timed out')
end

---@return string
local function query()
  return vim.api.nvim_buf_get_lines(0, QUERY, QUERY + 1, true)[1]
end

---Puts the cursor on the last byte of `text`.
---@param text string
local function go_to(text)
  vim.api.nvim_win_set_cursor(0, { QUERY + 1, select(2, query():find(text, 1, true)) - 1 })
end

---@param method string
---@param more table?
---@return any
local function ask(method, more)
  local parameters = vim.tbl_extend('force', vim.lsp.util.make_position_params(), more or {})
  local _, reply = next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, parameters, 60000))
  return reply.result
end

---@return table
local function read()
  local seen = {}
  go_to('same')
  seen.hover = ask('hover').contents.value:match('[^\n]*')
  local places = vim.lsp.util.locations_to_items(ask('references', { context = { includeDeclaration = true } }), 'utf-16')
  table.sort(places, function(a, b) return a.filename > b.filename or a.filename == b.filename and a.lnum < b.lnum end)
  seen.references = vim.tbl_map(function(it) return it.filename:match('[^/]*$') .. ':' .. it.lnum end, places)

  go_to('same-thing(l')
  local lines, active = vim.lsp.util.convert_signature_help_to_markdown_lines(ask('signatureHelp'))
  seen.parameter = lines[1]:sub(active[1] + 1, active[2])

  go_to('", Gr')
  seen.offered = ask('completion')[1].label
  vim.lsp.util.buf_highlight_references(0, ask('documentHighlight'), 'utf-16')
  local marks = vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_get_namespaces().vim_lsp_references, 0, -1, { details = true })
  seen.highlighted = vim.tbl_map(function(mark) return query():sub(mark[3] + 1, mark[4].end_col) end, marks)
  return seen
end

---@return table
local function edit()
  wait_for(function() return next(vim.lsp.buf_get_clients(0)) ~= nil end)
  local seen = read()
  vim.lsp.util.apply_text_edits(ask('formatting', vim.lsp.util.make_formatting_params()), 0, 'utf-16')

  vim.api.nvim_buf_set_lines(0, QUERY, QUERY + 1, true, { (query():gsub('length', 'lenght')) })
  wait_for(function() return #vim.diagnostic.get(0) > 0 end)
  local diagnostic = vim.diagnostic.get(0)[1]
  seen.underlined = query():sub(diagnostic.col + 1, diagnostic.end_col)
  vim.ui.select = function(actions, _, choose) choose(actions[1]) end
  vim.lsp.buf.code_action()
  wait_for(function() return #vim.diagnostic.get(0) == 0 end)

  go_to('same')
  vim.lsp.buf.rename('même')
  wait_for(function() return query():find('même') ~= nil end)
  vim.cmd('silent wall')
  return seen
end

local succeeded, result = pcall(edit)
io.stdout:write(vim.fn.json_encode(result))
vim.cmd(succeeded and 'qall!' or 'cquit')
