vim.bo.commentstring = '% %s'
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'

-- References and rename search the root: the nearest folder that has a `.git`, or else that of the file.
local folder = vim.fn.expand('%:p:h')
local root = folder
while vim.loop.fs_stat(root .. '/.git') == nil do
  local parent = vim.fn.fnamemodify(root, ':h')
  if parent == root then
    root = folder
    break
  end
  root = parent
end

local server = { name = 'talos', cmd = { 'talos', 'lsp' }, root_dir = root }
if vim.lsp.start then
  vim.lsp.start(server)
else
  -- Neovim 0.7 does not look for a server to share.
  local running = vim.tbl_filter(function(client)
    return client.name == server.name and client.config.root_dir == root
  end, vim.lsp.get_active_clients())[1]
  vim.lsp.buf_attach_client(0, running and running.id or vim.lsp.start_client(server))
end
