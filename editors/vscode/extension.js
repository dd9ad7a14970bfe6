'use strict';
const vscode = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

/** @type {LanguageClient | undefined} */
let client;

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
async function activate(context) {
  const command = vscode.workspace.getConfiguration('sapc').get('path', 'sapc');
  const plans = vscode.workspace.createFileSystemWatcher('**/*.sap');
  context.subscriptions.push(plans);
  client = new LanguageClient('sapc', 'sapc', { command, args: ['lsp'] }, {
    documentSelector: [{ scheme: 'file', language: 'sap' }, { scheme: 'untitled', language: 'sap' }],
    synchronize: { fileEvents: plans },
  });
  await client.start();
}

/** @returns {Promise<void>} */
async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

module.exports = { activate, deactivate };
