import { sendAll, spsc, toReadableStream, toWritableStream } from 'ringway';
import { exactly } from './exactly.js';

const [tx, rx] = spsc.shared<string>(8);
exactly<ReadableStream<string>>()(toReadableStream(rx));
exactly<WritableStream<string>>()(toWritableStream(tx));
toReadableStream(rx).pipeThrough(new TextEncoderStream());

sendAll(['a'], tx);
sendAll(rx, tx, { signal: AbortSignal.timeout(5) });
sendAll(new Blob(['a']).stream().pipeThrough(new TextDecoderStream()), tx);
// @ts-expect-error
sendAll([1], tx);
// @ts-expect-error
sendAll(new ReadableStream<number>(), tx);
// @ts-expect-error
toReadableStream(tx);
