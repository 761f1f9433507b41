// Carries JSON-RPC messages over a pair of streams, with their arrays as raw bytes.
import {
  createMessageConnection,
  type Message,
  type MessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-jsonrpc/node";
import { decodeBody, encodeBody } from "./body.js";

export function connect(
  input: NodeJS.ReadableStream,
  output: NodeJS.WritableStream,
): MessageConnection {
  const name = "application/vnd.shaplens";
  const reader = new StreamMessageReader(input, {
    contentTypeDecoder: { name, decode: async (bytes) => decodeBody(bytes) as Message },
  });
  // Its timer repeats for ever once a peer dies in the middle of a message.
  reader.partialMessageTimeout = 0;
  const writer = new StreamMessageWriter(output, {
    contentTypeEncoder: { name, encode: async (message) => encodeBody(message) },
  });
  return createMessageConnection(reader, writer);
}
