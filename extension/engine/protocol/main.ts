// The engine as a child process. Standard output carries the protocol and nothing else.
import { connect } from "./framing.js";
import { createHandlers } from "./handlers.js";
import { serve } from "./server.js";

const connection = connect(process.stdin, process.stdout);

// `process.exit` would wait for the kernel's threads to finish work that nobody will read.
connection.onClose(() => process.kill(process.pid, "SIGTERM"));
connection.onError(([error]) => {
  // A message that cannot be read has no id to answer, and its sender would wait for ever.
  console.error(`The connection to the client failed: ${error.message}`);
  process.exit(1);
});
serve(connection, createHandlers());
