// A chat server. Run `node examples/chat/main.js [port]`, then `nc 127.0.0.1 <port>` a few times.
// Each line goes to everyone. `/hash <text>` posts a slow hash of the text. Ctrl-C shuts it down.
import { startChat } from './server.js';

const chat = await startChat({ port: Number(process.argv[2] ?? 0) });
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, chat.shutDown);
console.log(`Listening on 127.0.0.1:${chat.port}`);
await chat.done;
