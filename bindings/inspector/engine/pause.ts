/** Lets waiting requests in. A timer would do, but browsers slow those down in a tab that is out of sight. */
export function pause(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resume) => {
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(undefined);
  });
}
