import * as vscode from "vscode";

/** Training scripts write a file in several steps, and a half-written one would be refused. */
const QUIET_MS = 500;

/** Calls back once the files have changed and then been left alone for a moment. */
export function watchFiles(files: readonly vscode.Uri[], onChange: () => void): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const watchers = files.map((file) => {
    // The file's own name could contain a pattern's special characters.
    const folder = new vscode.RelativePattern(vscode.Uri.joinPath(file, ".."), "*");
    const watcher = vscode.workspace.createFileSystemWatcher(folder);
    const notice = (changed: vscode.Uri) => {
      if (changed.fsPath !== file.fsPath) return;
      clearTimeout(timer);
      timer = setTimeout(onChange, QUIET_MS);
    };
    watcher.onDidChange(notice);
    watcher.onDidCreate(notice);
    return watcher;
  });
  return vscode.Disposable.from(...watchers, { dispose: () => clearTimeout(timer) });
}
