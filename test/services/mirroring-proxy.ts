import { connect } from 'node:net';
import { tcpServer } from '../sample/support/tcp-server.js';

/** Stands between the sample and a port on loopback, as a network that can fail. */
export async function proxyTo(targetPort) {
  const proxy = { port: 0, swallowing: false };
  proxy.port = await tcpServer((client) => {
    const server = connect(targetPort, '127.0.0.1').on('error', () => client.destroy());
    // A connection that has lost bytes stays silent for good, like one that a firewall has forgotten.
    let silent = false;
    client.on('data', (bytes) => {
      silent ||= proxy.swallowing;
      if (!silent) server.write(bytes);
    });
    client.on('close', () => server.destroy());
    server.pipe(client);
  });
  return proxy;
}
