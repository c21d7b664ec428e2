import type { Receiver, Sender, WatchReceiver } from 'ringway';
import { inherited } from 'ringway/node';

const { config, names, replies } = inherited<{
  config: WatchReceiver<{ greeting: string }>;
  names: Receiver<string>;
  replies: Sender<string>;
}>();

for (const name of names.valuesSync()) replies.sendSync(`${config.current.greeting}, ${name}`);
