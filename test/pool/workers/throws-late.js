import { servePool } from 'ringway/pool';

servePool({ echo: (value) => value });
throw new Error('too late');
