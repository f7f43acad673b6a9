// A reverse proxy on loopback that serves gateways under path prefixes, and can stand for one that is down.
import { once } from "node:events";
import { createServer, request } from "node:http";

/** `gateways` has each one's address by its prefix. Set `fault` to "reset", "502" or "silence" for an outage. */
export async function startProxy(gateways) {
  const proxy = { fault: undefined, strays: [] };
  const server = createServer((incoming, outgoing) => {
    if (proxy.fault === "silence") return;
    if (proxy.fault === "reset") return incoming.socket.destroy();
    if (proxy.fault === "502") return outgoing.writeHead(502, { "Content-Type": "text/html" }).end("<h1>Bad Gateway</h1>");
    const prefix = Object.keys(gateways).find((each) => incoming.url.startsWith(`${each}/`));
    if (!prefix) {
      proxy.strays.push(incoming.url);
      return outgoing.writeHead(404).end();
    }
    const { host, hostname, port } = new URL(gateways[prefix]);
    const onward = { hostname, port, method: incoming.method, path: incoming.url.slice(prefix.length), headers: { ...incoming.headers, host } };
    incoming.pipe(request(onward, (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)))
      .on("error", () => outgoing.destroy()));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() });
}
