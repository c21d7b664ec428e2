import { inherited } from 'ringway/node';

const { config, names, replies } = inherited();
for (const name of names.valuesSync()) replies.sendSync(`${config.current.greeting}, ${name}`);
