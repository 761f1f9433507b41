// Carries JSON-RPC messages over a pair of streams, with their arrays as raw bytes.
import {
  AbstractMessageWriter,
  createMessageConnection,
  type Message,
  type MessageConnection,
  StreamMessageReader,
} from "vscode-jsonrpc/node";
import { decodeBody, encodeBody } from "./body.js";

/** The library's own writer wants one buffer, and copying a large answer into it takes longer than sending it. */
class PiecewiseWriter extends AbstractMessageWriter {
  constructor(private readonly output: NodeJS.WritableStream) {
    super();
    output.on("error", (error) => this.fireError(error));
    output.on("close", () => this.fireClose());
  }

  async write(message: Message): Promise<void> {
    try {
      const body = encodeBody(message);
      const size = body.reduce((sum, { length }) => sum + length, 0);
      const pieces = [`Content-Length: ${size}\r\n\r\n`, ...body];
      // All are queued at once, so no other message comes between them.
      await Promise.all(pieces.map((piece) => this.#send(piece)));
    } catch (error) {
      this.fireError(error, message);
      throw error;
    }
  }

  #send(piece: string | Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      this.output.write(piece, (error) => (error ? reject(error) : resolve()));
    });
  }

  end(): void {
    this.output.end();
  }
}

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
  return createMessageConnection(reader, new PiecewiseWriter(output));
}
