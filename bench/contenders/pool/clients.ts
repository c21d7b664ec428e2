// The clients of http.ts. They speak HTTP by hand, to leave the cores to the server.
import { once } from 'node:events';
import { connect } from 'node:net';
import type { Tally } from '../../types.js';

const [port, clients] = process.argv.slice(2).map(Number);
const sockets = Array.from({ length: clients }, () =>
  connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1'),
);
let tally: Tally = { count: 0, sum: 0 };
let sent = 0;
let goal = 0;

const requests = sockets.map((socket) => {
  const request = () =>
    sent < goal && socket.write(`GET /${sent++} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  let response = '';
  socket.on('data', (text) => {
    response += text;
    if (!response.endsWith('}')) return;
    tally.sum += response.length - response.indexOf('{');
    response = '';
    if (++tally.count === goal) process.send?.(tally);
    else request();
  });
  return request;
});

process.on('disconnect', () => process.exit());
process.on('message', (count: number) => {
  tally = { count: 0, sum: 0 };
  sent = 0;
  goal = count;
  for (const request of requests) request();
});
await Promise.all(sockets.map((socket) => once(socket, 'connect')));
process.send?.('connected');
