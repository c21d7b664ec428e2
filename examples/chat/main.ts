// A chat server. Run `node build/examples/chat/main.js [port]`, then `nc 127.0.0.1 <port>` a few
// times. Each line goes to everyone. `/hash <text>` posts a slow hash of the text.
import { startChat } from './server.js';

const { port, app } = await startChat(Number(process.argv[2] ?? 0));
// What has been read is still posted, and each client has two seconds to take its last lines.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.stop({ timeout: 2000 }));
console.log(`Listening on 127.0.0.1:${port}`);
await app.done;
