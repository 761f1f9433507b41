import type { Content } from "../content.js";
import { checkTableLimit } from "../limits.js";
import { readXml, type XmlVisitor } from "./xml.js";

/** Gathers a string's runs of rich text, without the phonetic guides of East Asian workbooks. */
export class StringVisitor implements XmlVisitor {
  private gathered = "";
  private isInText = false;
  private isInGuide = false;

  constructor(private readonly file: string) {}

  open(name: string): void {
    if (name === "rPh") this.isInGuide = true;
    this.isInText = name === "t" && !this.isInGuide;
  }

  close(name: string): void {
    if (name === "rPh") this.isInGuide = false;
    this.isInText = false;
  }

  text(text: string): void {
    if (!this.isInText) return;
    this.gathered += text;
    checkTableLimit(this.file, "characters in one XML tag or text", this.gathered.length);
  }

  take(): string {
    const text = this.gathered;
    this.gathered = "";
    return withoutEscapes(text);
  }
}

/** Characters that XML cannot hold are written like "_x000D_". */
export function withoutEscapes(text: string): string {
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

/** What holding a string costs beyond its characters. */
const BYTES_PER_STRING = 32;

export async function readSharedStrings(part: Content): Promise<string[]> {
  const strings: string[] = [];
  const visitor = new StringVisitor(part.file);
  let bytes = 0;
  await readXml(part, {
    open: (name) => visitor.open(name),
    text: (text) => visitor.text(text),
    close(name) {
      visitor.close(name);
      if (name !== "si") return;
      const text = visitor.take();
      bytes += text.length + BYTES_PER_STRING;
      checkTableLimit(part.file, "bytes of shared strings", bytes);
      strings.push(text);
    },
  });
  return strings;
}
