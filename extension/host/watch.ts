import * as vscode from "vscode";
import { Bursts } from "./workspace/bursts.js";
import { isInSkippedFolder } from "./workspace/paths.js";

/** Training scripts write a file in several steps, and a half-written one would be refused. */
const QUIET_MS = 500;
/** A log that is written without pause must not hold back the news of every other file. */
const LONGEST_MS = 3000;

/** Calls back once the files have changed and then been left alone for a moment. */
export function watchFiles(files: readonly vscode.Uri[], onChange: () => void): vscode.Disposable {
  const bursts = new Bursts(onChange, QUIET_MS);
  const watchers = files.map((file) => {
    // The file's own name could contain a pattern's special characters.
    const folder = new vscode.RelativePattern(vscode.Uri.joinPath(file, ".."), "*");
    const watcher = vscode.workspace.createFileSystemWatcher(folder);
    const notice = ({ fsPath }: vscode.Uri) => {
      if (fsPath === file.fsPath) bursts.note("changed", fsPath);
    };
    watcher.onDidChange(notice);
    watcher.onDidCreate(notice);
    return watcher;
  });
  return vscode.Disposable.from(...watchers, bursts);
}

/** Listens to the watcher that VS Code runs anyway. A folder that comes or goes is one event. */
export function watchWorkspace(onBurst: Bursts["onBurst"]): vscode.Disposable {
  const bursts = new Bursts(onBurst, QUIET_MS, LONGEST_MS);
  const watcher = vscode.workspace.createFileSystemWatcher("**/*");
  const noting = (what: Parameters<Bursts["note"]>[0]) => (uri: vscode.Uri) => {
    if (uri.scheme === "file" && !isInSkippedFolder(vscode.workspace.asRelativePath(uri, false))) {
      bursts.note(what, uri.fsPath);
    }
  };
  watcher.onDidCreate(noting("created"));
  watcher.onDidChange(noting("changed"));
  watcher.onDidDelete(noting("deleted"));
  return vscode.Disposable.from(watcher, bursts);
}
