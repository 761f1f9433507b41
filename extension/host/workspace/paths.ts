// What a path alone says. A name can rule a file out or put it first, but only content rules it in.
import { basename, dirname, extname, sep } from "node:path";

const COMPRESSED = ["gz", "bz2", "xz", "zst"];
export const MODEL_EXTENSIONS = [
  ...["json", "ubj", "txt", "model", "bst", "xgb", "lgb", "cbm", "onnx", "bin"],
  ...["pkl", "pickle", "joblib", "sav", "z", "lzma", "lz4", ...COMPRESSED],
];
export const TABLE_EXTENSIONS = [
  ...["csv", "tsv", "xlsx", "xlsm", "parquet", "pq", "arrow", "feather", "ipc", "jsonl", "ndjson"],
  ...["npy", "libsvm", "svm", "svmlight", ...COMPRESSED],
];

const SKIPPED_FOLDERS = [
  ...["node_modules", "site-packages", "dist-packages", "__pycache__", ".venv", ".tox", ".nox"],
  ...[".git", ".hg", ".svn", ".ipynb_checkpoints", ".mypy_cache", ".pytest_cache", ".ruff_cache"],
];
/** Source code, documents, media and compiled code. */
const SKIPPED_EXTENSIONS = [
  "py pyi pyc pyx ipynb r rmd jl js mjs cjs jsx ts tsx map vue c cc cpp h hpp cu cs go rs java kt",
  "scala swift rb php sh bat ps1 sql html css scss xml yml yaml toml ini cfg lock log md rst tex",
  "pdf docx pptx png jpg jpeg gif svg webp ico bmp tif tiff mp3 mp4 wav ttf otf woff woff2",
  "o a so dylib dll exe class jar wasm whl shaplens",
].flatMap((line) => line.split(" "));
/** Each lies in the top folder of a virtual environment, whatever that is called. */
const ENVIRONMENT_MARK = /[\\/](pyvenv\.cfg|conda-meta[\\/]history)$/;
export const ENVIRONMENT_MARKS = "**/{pyvenv.cfg,history}";

const extensionOf = (path: string) => extname(path).slice(1).toLowerCase();
const skippedExtensions = new Set(SKIPPED_EXTENSIONS);
const usualExtensions = new Set([...MODEL_EXTENSIONS, ...TABLE_EXTENSIONS]);

export const hasTableExtension = (path: string) => TABLE_EXTENSIONS.includes(extensionOf(path));

/** Excel keeps a lock file beside an open workbook. */
export const isCandidate = (path: string) =>
  !skippedExtensions.has(extensionOf(path)) && !basename(path).startsWith("~$");

export const isInSkippedFolder = (relativePath: string) =>
  relativePath.split(/[\\/]/).some((part) => SKIPPED_FOLDERS.includes(part));

/** "a.{b,c}" as "a.b" and "a.c", since the search does not take braces within braces. */
function withoutBraces(glob: string): string[] {
  const [, before, choices, after] = /^(.*)\{([^{}]*)\}(.*)$/.exec(glob) ?? [];
  if (choices === undefined) return /[{},]/.test(glob) ? [] : [glob.replace(/\/$/, "")];
  return choices.split(",").flatMap((choice) => withoutBraces(before + choice + after));
}

/** One glob for the folders that are never searched and the user's own excludes. */
export function excludingGlob(excludes: readonly string[], alsoByExtension: boolean): string {
  const globs = [
    ...SKIPPED_FOLDERS.map((name) => `**/${name}`),
    ...(alsoByExtension ? SKIPPED_EXTENSIONS.map((extension) => `**/*.${extension}`) : []),
    ...excludes.flatMap(withoutBraces),
  ];
  return `{${globs.join(",")}}`;
}

/** The path itself, and then each folder around it. */
export function lineage(path: string): string[] {
  const folder = dirname(path);
  return folder === path ? [path] : [path, ...lineage(folder)];
}

/** Where a path is once a file or a folder has been renamed, if that concerns it. */
export function afterRename(path: string, from: string, to: string): string | undefined {
  return path === from || path.startsWith(from + sep) ? to + path.slice(from.length) : undefined;
}

/** The files to look into, the likeliest first, without those of virtual environments. */
export function candidatesAmong(paths: readonly string[], marks: readonly string[]): string[] {
  const environments = marks
    .filter((mark) => ENVIRONMENT_MARK.test(mark))
    .map((mark) => mark.replace(ENVIRONMENT_MARK, sep));
  const byRank: string[][] = [[], [], []];
  for (const path of paths) {
    if (!isCandidate(path) || environments.some((folder) => path.startsWith(folder))) continue;
    const extension = extensionOf(path);
    const isCommon = extension === "json" || extension === "txt";
    byRank[usualExtensions.has(extension) ? Number(isCommon) : 2].push(path);
  }
  return byRank.flat();
}

/** At most `count` of the paths, from the fewest folders between them and the file. */
export function nearest(paths: readonly string[], file: string, count: number): string[] {
  const from = dirname(file).split(sep);
  const distances = paths.map((path) => {
    const to = dirname(path).split(sep);
    let shared = 0;
    while (shared < from.length && from[shared] === to[shared]) shared++;
    return from.length + to.length - 2 * shared;
  });
  const order = [...paths.keys()].sort((a, b) => distances[a] - distances[b]);
  return order.slice(0, count).map((at) => paths[at]);
}
