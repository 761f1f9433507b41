import { readlink } from "node:fs/promises";
import { join, parse, sep } from "node:path";
import * as vscode from "vscode";
import { Bursts } from "./workspace/bursts.js";
import { isInSkippedFolder } from "./workspace/paths.js";

/** Training scripts write a file in several steps, and a half-written one would be refused. */
const QUIET_MS = 500;
/** A log that is written without pause must not hold back the news of every other file. */
const LONGEST_MS = 3000;
/** Links may form a ring. Linux gives up at the same count. */
const MOST_LINKS = 40;

/**
 * Each symbolic link on the way to a file, and then its real path. `realpath` would leave out
 * the links, any of which may be turned elsewhere, and fail while the file is being replaced.
 */
async function stopsOnWayTo(path: string): Promise<string[]> {
  const links: string[] = [];
  const ahead: string[] = [];
  let reached = "";
  const headFor = (target: string) => {
    const { root } = parse(target);
    reached = root || reached;
    ahead.unshift(...target.slice(root.length).split(sep));
  };
  headFor(path);
  while (ahead.length > 0 && links.length < MOST_LINKS) {
    const next = join(reached, ahead.shift() as string);
    const target = await readlink(next).catch(() => undefined);
    if (target === undefined) reached = next;
    else {
      links.push(next);
      headFor(target);
    }
  }
  return ahead.length > 0 ? links : [...links, reached];
}

function watchFile(file: vscode.Uri, bursts: Bursts): vscode.Disposable {
  // The file's own name could contain a pattern's special characters.
  const folder = new vscode.RelativePattern(vscode.Uri.joinPath(file, ".."), "*");
  const watcher = vscode.workspace.createFileSystemWatcher(folder);
  const notice = ({ fsPath }: vscode.Uri) => {
    if (fsPath === file.fsPath) bursts.note("changed", fsPath);
  };
  watcher.onDidChange(notice);
  watcher.onDidCreate(notice);
  return watcher;
}

/** Calls back once the files have changed and then been left alone for a moment. */
export function watchFiles(files: readonly vscode.Uri[], onChange: () => void): vscode.Disposable {
  const watchers = new Map<string, vscode.Disposable>();
  let round = 0;
  const watchOnly = (wanted: readonly vscode.Uri[]) => {
    const keys = new Set(wanted.map(String));
    for (const [key, watcher] of watchers) {
      if (keys.has(key)) continue;
      watcher.dispose();
      watchers.delete(key);
    }
    for (const file of wanted)
      if (!watchers.has(String(file))) watchers.set(String(file), watchFile(file, bursts));
  };
  const followLinks = async () => {
    const own = ++round;
    const onDisk = files.filter(({ scheme }) => scheme === "file");
    const stops = await Promise.all(onDisk.map(({ fsPath }) => stopsOnWayTo(fsPath)));
    if (own === round) watchOnly([...files, ...stops.flat().map((path) => vscode.Uri.file(path))]);
  };
  const bursts = new Bursts(() => {
    // The change may have been to where a link leads.
    void followLinks();
    onChange();
  }, QUIET_MS);
  watchOnly(files);
  void followLinks();
  return new vscode.Disposable(() => {
    round++;
    watchOnly([]);
    bursts.dispose();
  });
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
