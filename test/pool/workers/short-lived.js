import { servePool } from 'ringway/pool';

servePool({ echo: (value) => value });
setImmediate(() => {
  setImmediate(() => {
    throw new Error('stray');
  });
});
