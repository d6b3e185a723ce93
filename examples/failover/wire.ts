// ForCES messages over TCP on loopback. RFC 5811 asks for SCTP, which Node does not have; the messages are the same.

import type { Socket } from "node:net";
import { MessageSplitter } from "routewire/forces";

/** Either end of ForCES: it takes a message, and returns those to send back. */
interface Endpoint {
  handle(bytes: Uint8Array): Uint8Array[];
}

/** Gives an endpoint each message that arrives on a socket. `onClose` is called once, however the socket ends. */
export function attach(socket: Socket, endpoint: Endpoint, onClose: () => void): Socket {
  const splitter = new MessageSplitter();
  socket.setNoDelay(true);
  socket.on("data", (piece: Buffer) => {
    try {
      for (const message of splitter.push(piece)) for (const reply of endpoint.handle(message)) socket.write(reply);
      if (splitter.error) throw splitter.error;
    } catch (error) {
      socket.destroy(error as Error);
    }
  });
  socket.on("error", (error: NodeJS.ErrnoException) => {
    // A peer that is gone is what failover is for. Anything else is a fault.
    if (!["ECONNREFUSED", "ECONNRESET", "EPIPE"].includes(error.code ?? "")) console.error(error);
  });
  return socket.on("close", onClose);
}
