// Workbooks written by hand, for XML that no library at hand writes.
import { crc32, deflateRawSync } from "node:zlib";

export function zipOf(files: Record<string, string | Buffer>): Buffer {
  const bodies: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const packed = deflateRawSync(content);
    const local = Buffer.alloc(30);
    local.write("PK\x03\x04", "latin1");
    local.writeUInt16LE(8, 8);
    local.writeUInt32LE(crc32(content), 14);
    local.writeUInt32LE(packed.length, 18);
    local.writeUInt32LE(Buffer.byteLength(content), 22);
    local.writeUInt16LE(name.length, 26);
    const entry = Buffer.alloc(46);
    entry.write("PK\x01\x02", "latin1");
    local.copy(entry, 6, 4);
    entry.writeUInt32LE(offset, 42);
    bodies.push(local, Buffer.from(name), packed);
    directory.push(entry, Buffer.from(name));
    offset += local.length + name.length + packed.length;
  }
  const end = Buffer.alloc(22);
  end.write("PK\x05\x06", "latin1");
  for (const at of [8, 10]) end.writeUInt16LE(directory.length / 2, at);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}

const relations = (...targets: [type: string, path: string][]) =>
  `<Relationships>${targets
    .map(([type, path]) => `<Relationship Id="${type}" Type="x/${type}" Target="${path}"/>`)
    .join("")}</Relationships>`;

export function workbookOf(sheet: string | Buffer, strings = "<sst/>"): Buffer {
  return zipOf({
    "_rels/.rels": relations(["officeDocument", "xl/workbook.xml"]),
    "xl/workbook.xml":
      '<workbook><sheets><sheet name="Data" r:id="worksheet"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": relations(["worksheet", "/xl/s.xml"], ["sharedStrings", "t.xml"]),
    "xl/s.xml": sheet,
    "xl/t.xml": strings,
  });
}
